#include "dasim/run.hpp"
#include "api/recipe_job.hpp"
#include "parallel/blas.hpp"
#include "parallel/threads.hpp"

namespace dasim {

RunOutcome run_recipe(const RunRequest& request) {
  const SerialBlas blas;
  RecipeJob job(request.recipe, {request.quick, request.assignments});
  job.run(request.out, {request.threads > 0 ? request.threads : available_threads()});
  RunOutcome outcome{job.scores_text(), job.take_warnings()};
  // Only the tables that the run made are handed over, not those that the figures read back.
  outcome.tables = job.tables().in_memory();
  if (job.wants_report()) {
    std::ranges::move(job.write_report(), std::back_inserter(outcome.warnings));
  }
  return outcome;
}

}  // namespace dasim
