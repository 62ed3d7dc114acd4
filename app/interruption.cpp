#include "interruption.hpp"

#include <unistd.h>

#include <csignal>
#include <string_view>

namespace dasim::app {
namespace {

constexpr unsigned grace_seconds = 10;

void on_signal(int /*number*/) {
  if (!Interruption::flag().exchange(true)) {
    alarm(grace_seconds);
    return;
  }
  constexpr std::string_view message =
      "error: interrupted; the same command with --resume goes on from the last checkpoint\n";
  [[maybe_unused]] const auto written = write(STDERR_FILENO, message.data(), message.size());
  _exit(3);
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

std::atomic<bool>& Interruption::flag() {
  static constinit std::atomic<bool> interrupted = false;
  return interrupted;
}

}  // namespace dasim::app
