#pragma once

#include <string>
#include <vector>

#include "core/record.hpp"
#include "dasim/result_table.hpp"
#include "numerics/statistics.hpp"
#include "parallel/run_control.hpp"
#include "recipe/plan.hpp"
#include "scores/standard_errors.hpp"

// The kind of recipe that compares each method's forecast mean and covariance with the true ones.
namespace dasim {

/// The errors of one case at one time: root mean squares over the method's draws, one per repeat.
struct MomentErrors {
  std::vector<BlockedScore> mean{};
  std::vector<BlockedScore> covariance{};
  /// The errors after infinitely many draws, where a closed form gives them.
  double exact_mean = no_value;
  double exact_covariance = no_value;
  double model_runs = no_value;
  std::string failure{};

  void list_parts(Record& record) {
    record("mean", mean)("covariance", covariance)("exact_mean", exact_mean)(
        "exact_covariance", exact_covariance)("model_runs", model_runs)("failure", failure);
  }
};

struct MomentResults {
  std::vector<std::vector<MomentErrors>> cases{};  ///< Per case and time.
  arma::vec spectrum{};                            ///< Of the first prior's covariance, descending.

  void list_parts(Record& record) { record("cases", cases)("spectrum", spectrum); }
};

/// Results without scores, which still have all their rows.
MomentResults blank_moments(const Plan& plan);
MomentResults run_moments(const Plan& plan, const RunControl& control);

std::vector<ResultTable> moment_tables(const Plan& plan, const MomentResults& results);

}  // namespace dasim
