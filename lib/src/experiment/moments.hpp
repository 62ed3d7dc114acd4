#pragma once

#include <map>
#include <string>
#include <vector>

#include "experiment/experiment.hpp"
#include "experiment/run_control.hpp"
#include "numerics/statistics.hpp"

// The kind of recipe that compares each method's forecast mean and covariance with the true ones.
namespace dasim {

/// The errors of one case at one time: root mean squares over the method's draws, one per repeat.
struct MomentErrors {
  std::vector<BlockedScore> mean{};
  std::vector<BlockedScore> covariance{};
  /// What they would be after endless draws, where a closed form gives that.
  double exact_mean = no_value;
  double exact_covariance = no_value;
  double model_runs = no_value;
  std::string failure{};

  void persist(Archive& archive) {
    archive(mean, covariance, exact_mean, exact_covariance, model_runs, failure);
  }
};

struct MomentResults {
  std::vector<std::vector<MomentErrors>> cases{};  ///< Per case and time.
  arma::vec spectrum{};                            ///< Of the first prior's covariance, descending.

  void persist(Archive& archive) { archive(cases, spectrum); }
};

/// Results without scores, which still have all their rows.
MomentResults blank_moments(const Experiment& experiment);
MomentResults run_moments(const Experiment& experiment, const RunControl& control);

/// The texts of the result tables, by file name.
std::map<std::string, std::string> moment_tables(const Experiment& experiment,
                                                 const MomentResults& results);
SummaryRuns moment_runs(MomentResults results);

}  // namespace dasim
