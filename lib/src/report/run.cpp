#include "dasim/run.hpp"

#include "core/threads.hpp"
#include "experiment/catalog.hpp"
#include "report/overview.hpp"
#include "report/report.hpp"
#include "report/study.hpp"

namespace dasim {

RunOutcome run_recipe(const RunRequest& request) {
  Experiment experiment =
      prepare_study(load_recipe(request.recipe, {request.quick, request.assignments}));
  const std::vector<CaseResult> results =
      run_study(experiment, identify(request.recipe, request.quick), request.out,
                {request.threads > 0 ? request.threads : available_threads()});
  RunOutcome outcome{
      results.empty() ? summary_overview(request.out) : results_overview(experiment, results),
      experiment.warnings};
  if (experiment.recipe.section("output").settings().texts("figures").empty()) return outcome;
  for (std::string& hint : write_report(request.out, {})) {
    outcome.warnings.push_back(std::move(hint));
  }
  return outcome;
}

}  // namespace dasim
