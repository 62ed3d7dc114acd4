#include "support/program.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace dasim::test {

Outcome run_program(const Scratch& folder, const Words& words) {
  const Scratch streams;
  Words command =
      Words{"env", "--chdir", folder.path(), "DASIM_CACHE=" + (folder / "cache").string()} + words;
  std::vector<char*> pointers;
  for (std::string& word : command) pointers.push_back(word.data());
  pointers.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, 1, (streams / "out").c_str(), O_WRONLY | O_CREAT,
                                   0600);
  posix_spawn_file_actions_addopen(&actions, 2, (streams / "err").c_str(), O_WRONLY | O_CREAT,
                                   0600);
  pid_t child = 0;
  const int error = posix_spawnp(&child, "env", &actions, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  int status = 0;
  if (error != 0 || waitpid(child, &status, 0) != child) {
    throw std::runtime_error("cannot run " + words.front());
  }
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, bytes_of(streams / "out"),
          bytes_of(streams / "err")};
}

Outcome dasim(const Scratch& folder, const Words& arguments, const Words& environment) {
  return run_program(folder, environment + Words{DASIM_PROGRAM} + arguments);
}

Outcome succeed(const Scratch& folder, const Words& arguments, const Words& environment) {
  Outcome outcome = dasim(folder, arguments, environment);
  if (outcome.status != 0) {
    throw std::runtime_error(
        fmt::format("status {}: {}{}", outcome.status, outcome.out, outcome.err));
  }
  return outcome;
}

std::string refusal(const Scratch& folder, const Words& arguments) {
  const Outcome outcome = dasim(folder, arguments);
  return outcome.status == 2 ? outcome.err : fmt::format("(exit status {})", outcome.status);
}

Words mpi_settings() {
  return {"OMPI_ALLOW_RUN_AS_ROOT=1",
          "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
          "OMPI_MCA_pml=ob1",
          "OMPI_MCA_btl=self,tcp",
          "OMPI_MCA_btl_tcp_if_include=lo",
          "OMPI_MCA_rmaps_base_oversubscribe=1",
          "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe"};
}

Words set(const Words& assignments) {
  Words flags;
  for (const std::string& assignment : assignments) {
    flags.insert(flags.end(), {"--set", assignment});
  }
  return flags;
}

std::vector<Row> run_recipe(const Scratch& folder, const std::string& recipe, const Words& flags) {
  folder.write("test.toml", recipe);
  succeed(folder, Words{"run", "test.toml", "--out", "out"} + set({"output.figures=[]"}) + flags);
  return rows_of(folder / "out/summary.csv");
}

}  // namespace dasim::test
