#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace dasim {

/// As the flags of `dasim run`.
struct RunRequest {
  std::filesystem::path recipe;
  std::filesystem::path out;
  std::vector<std::string> assignments{};  ///< KEY=VALUE.
  bool quick = false;
  std::size_t threads = 0;  ///< 0 for all processors.
};

struct RunOutcome {
  std::string overview;  ///< The scores, as a table for a terminal.
  std::vector<std::string> warnings;
};

/// Writes the tables, figures and page. Throws InputError before any work, or RunError.
RunOutcome run_recipe(const RunRequest& request);

}  // namespace dasim
