#include "progress_bar.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <mutex>

namespace dasim::app {
namespace {

std::string duration_text(double seconds) {
  if (seconds < 90) return fmt::format("{:.0f} s", seconds);
  if (seconds < 90 * 60) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

ProgressBar::ProgressBar(std::size_t total, bool wanted) : total_(total) {
  if (wanted && isatty(STDERR_FILENO) != 0) {
    painter_ = std::jthread([this](const std::stop_token& stop) { draw_until(stop); });
  }
}

void ProgressBar::draw_until(const std::stop_token& stop) const {
  constexpr double width = 30;
  constexpr const char* clear_line = "\r\x1b[K";
  const auto start = std::chrono::steady_clock::now();
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any wake;
  while (!wake.wait_for(lock, stop, std::chrono::milliseconds(200),
                        [&] { return stop.stop_requested(); })) {
    const double share = std::min(1.0, static_cast<double>(done_) / static_cast<double>(total_));
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    const std::string left =
        share > 0 ? duration_text(elapsed.count() * (1 - share) / share) + " left" : "starting";
    fmt::print(stderr, "{}[{:.<30}] {:3.0f}%  {}", clear_line,
               std::string(static_cast<std::size_t>(share * width), '#'), 100 * share, left);
  }
  fmt::print(stderr, "{}", clear_line);
}

}  // namespace dasim::app
