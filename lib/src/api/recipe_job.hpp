#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "api/stored_results.hpp"
#include "parallel/run_control.hpp"
#include "recipe/plan.hpp"

namespace dasim {

/// One recipe, from its text to its report. Whatever can be refused is refused on construction.
class RecipeJob {
 public:
  /// Throws InputError. Claims and figures whose cases the overrides took away are dropped, with a
  /// warning.
  RecipeJob(const std::filesystem::path& recipe, const Overrides& overrides);

  [[nodiscard]] const Recipe& recipe() const { return plan_.recipe; }
  [[nodiscard]] const RecipeIdentity& identity() const { return identity_; }
  /// Those that have arisen since the last call.
  std::vector<std::string> take_warnings() { return std::exchange(plan_.warnings, {}); }
  /// The heading for a terminal.
  [[nodiscard]] std::string title_text() const;
  /// The cases that would run, as a table for a terminal.
  [[nodiscard]] std::string plan_text() const;
  /// The most cycles that tuning will take, and those of the scored runs.
  [[nodiscard]] std::size_t tuning_cycles(bool retune) const;
  [[nodiscard]] std::size_t scored_cycles() const { return plan_.total_cycles(); }

  /// Tunes, runs, and writes the tables. The functions below need it, and only on the leading rank.
  void run(const std::filesystem::path& folder, const RunControl& control);

  ResultTables& tables() { return tables_; }
  /// The scores, and the verdicts if there are claims, as tables for a terminal.
  std::string scores_text();
  std::string verdicts_text();
  [[nodiscard]] bool wants_report() const { return !figure_formats().empty(); }
  /// Writes the figures and the page. Returns hints for the user.
  std::vector<std::string> write_report();

 private:
  [[nodiscard]] std::vector<std::string> figure_formats() const;

  Plan plan_;
  std::string left_out_;
  RecipeIdentity identity_;
  ResultTables tables_{std::filesystem::path()};
};

}  // namespace dasim
