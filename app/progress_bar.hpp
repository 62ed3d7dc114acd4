#pragma once

#include <atomic>
#include <thread>

namespace dasim::app {

/// While this object lives, shows progress and time left on standard error, if that is a terminal.
class ProgressBar {
 public:
  ProgressBar(std::size_t total, bool wanted);

  std::atomic<std::size_t>* counter() { return &done_; }

 private:
  void draw_until(const std::stop_token& stop) const;

  std::size_t total_;
  std::atomic<std::size_t> done_ = 0;
  std::jthread painter_;
};

}  // namespace dasim::app
