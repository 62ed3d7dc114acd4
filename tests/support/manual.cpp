#include "support/manual.hpp"

namespace dasim::test {

std::string blocks_of(const std::string& page, const std::string& language) {
  const std::string text = bytes_of(fs::path(DASIM_ROOT) / page);
  const std::string fence = "```" + language + "\n";
  std::string blocks;
  for (std::size_t start = text.find(fence); start != std::string::npos;
       start = text.find(fence, start)) {
    start += fence.size();
    blocks += text.substr(start, text.find("```", start) - start);
  }
  return blocks;
}

Outcome follow(const Scratch& folder, const std::string& page, const std::string& preamble) {
  const std::string installation = R"sh(
    cmake --install "${1%/*}" --prefix "$PWD/installed" > /dev/null
    export PATH="$PWD/installed/bin:$PATH" CPATH="$PWD/installed/include" CMAKE_PREFIX_PATH="$PWD/installed"
  )sh";
  folder.write("page.sh", installation + preamble + '\n' + blocks_of(page, "sh"));
  Outcome outcome =
      run_program(folder, mpi_settings() + Words{"bash", "-eu", "page.sh", DASIM_PROGRAM});
  if (outcome.status != 0) throw std::runtime_error(outcome.out + outcome.err);
  return outcome;
}

}  // namespace dasim::test
