#include "log.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <cstdlib>

namespace dasim::app {
namespace {

std::atomic<bool>& info_is_hidden() {
  static std::atomic<bool> hidden = false;
  return hidden;
}

// A log that cannot be written must not end the run.
void write_log_line(const char* label, const char* colour, std::string_view text) {
  const char* terminal = std::getenv("TERM");
  const bool coloured = isatty(STDERR_FILENO) == 1 && std::getenv("NO_COLOR") == nullptr &&
                        terminal != nullptr && std::string_view(terminal) != "dumb";
  const std::string line = coloured ? fmt::format("\033[{}m{}\033[m: {}\n", colour, label, text)
                                    : fmt::format("{}: {}\n", label, text);
  static_cast<void>(std::fwrite(line.data(), 1, line.size(), stderr));
}

}  // namespace

void log_info(std::string_view text) {
  if (!info_is_hidden()) write_log_line("info", "32", text);
}

void log_warning(std::string_view text) { write_log_line("warning", "33;1", text); }

void log_error(std::string_view text) { write_log_line("error", "31;1", text); }

void hide_info() { info_is_hidden() = true; }

}  // namespace dasim::app
