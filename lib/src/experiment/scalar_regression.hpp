#pragma once

#include <map>
#include <string>

#include "experiment/experiment.hpp"
#include "experiment/run_control.hpp"

// The kind of recipe that sets the analyses of one skewed variable against the exact estimators.
namespace dasim {

struct RegressionResults {
  std::map<std::string, std::string> tables;  ///< Texts by file name.
  SummaryRuns runs{};
};

RegressionResults run_regression(const Experiment& experiment, const RunControl& control);
/// The tables without the scores of the trials.
std::map<std::string, std::string> blank_regression(const Experiment& experiment);

}  // namespace dasim
