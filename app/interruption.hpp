#pragma once

#include <atomic>
#include <thread>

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

/// While this object lives, Ctrl-C and SIGTERM end the program with status 3, after a call to
/// `cleanup`.
class ExitOnSignal {
 public:
  explicit ExitOnSignal(void (*cleanup)());
  ExitOnSignal(const ExitOnSignal&) = delete;
  ExitOnSignal& operator=(const ExitOnSignal&) = delete;
  ~ExitOnSignal();

 private:
  std::jthread watcher_;  // A signal's handler may not touch files, so this thread does.
};

}  // namespace dasim::app
