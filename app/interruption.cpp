#include "interruption.hpp"

#include <unistd.h>

#include <chrono>
#include <condition_variable>
#include <csignal>
#include <mutex>
#include <string_view>

namespace dasim::app {
namespace {

constexpr unsigned grace_seconds = 10;

[[noreturn]] void exit_with(std::string_view message) {
  [[maybe_unused]] const auto written = write(STDERR_FILENO, message.data(), message.size());
  _exit(3);
}

void on_signal(int /*number*/) {
  if (!Interruption::flag().exchange(true)) {
    alarm(grace_seconds);
    return;
  }
  exit_with(
      "error: interrupted; the same command with --resume goes on from the last checkpoint\n");
}

void handle_signals(void (*handler)(int)) {
  struct sigaction action{};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGINT, SIGTERM, SIGALRM}) sigaction(number, &action, nullptr);
}

}  // namespace

Interruption::Interruption() { handle_signals(on_signal); }

Interruption::~Interruption() {
  handle_signals(SIG_DFL);
  alarm(0);
}

ExitOnSignal::ExitOnSignal(void (*cleanup)())
    : watcher_([cleanup](const std::stop_token& stop) {
        std::mutex mutex;
        std::unique_lock lock(mutex);
        std::condition_variable_any wake;
        while (!stop.stop_requested()) {
          if (!wake.wait_for(lock, stop, std::chrono::milliseconds(20),
                             [] { return Interruption::flag().load(); })) {
            continue;
          }
          cleanup();
          exit_with("error: interrupted\n");
        }
      }) {
  handle_signals([](int /*number*/) { Interruption::flag() = true; });
}

ExitOnSignal::~ExitOnSignal() { handle_signals(SIG_DFL); }

std::atomic<bool>& Interruption::flag() {
  static constinit std::atomic<bool> interrupted = false;
  return interrupted;
}

}  // namespace dasim::app
