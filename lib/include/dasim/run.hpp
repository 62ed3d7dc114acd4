#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "dasim/result_table.hpp"

namespace dasim {

/// The fields match the flags of `dasim run`.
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
  /// By name: "summary", "runs", "claims" and so on. The tables with rows for every cycle may be
  /// larger than memory, so those are only in the folder.
  std::map<std::string, ResultTable> tables{};
};

/// Writes the tables, figures and page. Throws InputError before any work, or RunError.
RunOutcome run_recipe(const RunRequest& request);

}  // namespace dasim
