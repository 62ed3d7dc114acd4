#pragma once

#include <atomic>

namespace dasim::app {

/// While this object lives, Ctrl-C and SIGTERM only set a flag, so that runs can store their state.
/// A second signal ends the program at once, and so does the end of a grace period.
class Interruption {
 public:
  Interruption();
  Interruption(const Interruption&) = delete;
  Interruption& operator=(const Interruption&) = delete;
  ~Interruption();

  static std::atomic<bool>& flag();
};

}  // namespace dasim::app
