#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <vector>

#include "core/text.hpp"
#include "report/figures/gnuplot.hpp"

namespace dasim {

std::string run_gnuplot(const std::filesystem::path& folder, const std::string& name,
                        const std::string& format) {
  // No shell is involved, and the user's own start-up file is not read.
  std::vector<std::string> words = {"gnuplot", "--default-settings", "-e",
                                    "format=" + gnuplot_text(format), name + ".gp"};
  std::vector<char*> arguments(words.size() + 1, nullptr);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });

  const std::string log = name + ".log";
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, log.c_str(),
                                   O_WRONLY | O_CREAT | O_TRUNC, 0600);
  pid_t child = 0;
  const int error = posix_spawnp(&child, "gnuplot", &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    return "figures need gnuplot: install it (gnuplot-nox on Debian), then run `dasim report` on "
           "the results";
  }

  int status = 0;
  if (waitpid(child, &status, 0) == child && status == 0) return {};
  std::filesystem::remove(folder / fmt::format("{}.{}", name, format));
  std::string last;
  std::ifstream messages(folder / log);
  for (std::string line; std::getline(messages, line);) {
    if (!trim(line).empty()) last = trim(line);
  }
  return fmt::format("gnuplot could not draw {}: {}", name, last);
}

}  // namespace dasim
