#include <algorithm>

#include "experiment/cycling/loop.hpp"
#include "experiment/kinds.hpp"
#include "numerics/kernels/instructions.hpp"
#include "parallel/threads.hpp"
#include "timing.hpp"

namespace dasim {

Case bench_case(const std::string& recipe, const std::string& label,
                const std::vector<std::string>& assignments) {
  const Plan plan(load_recipe(std::filesystem::path(DASIM_BENCH_RECIPES) / (recipe + ".toml"),
                              recipe_kinds(), {.assignments = assignments}));
  return *std::ranges::find(plan.cases, label, &Case::label);
}

// Reading the clock takes a system call, so short cycles are timed in groups.
double time_cycles(const Case& one) {
  const std::size_t group = (one.scenario->cycles / 200) + 1;
  std::vector<double> stamps;
  const RunResult result = run_case(one, 0, {}, {[&](const CycleRecord& record) {
                                      if (record.number % group == 0) {
                                        stamps.push_back(thread_cpu_seconds());
                                      }
                                    }});
  if (result.cycles < one.scenario->cycles) throw RunError(one.label + " blew up");
  const arma::vec durations = arma::diff(arma::vec(stamps)) / static_cast<double>(group);
  return 1e6 * arma::median(durations.tail(2 * durations.n_elem / 3));
}

double microseconds_of(const std::function<void()>& task) {
  double best = arma::datum::inf;
  for (int stretch = 0, calls = 1; stretch < 5;) {
    const double start = thread_cpu_seconds();
    for (int i = 0; i < calls; ++i) task();
    const double seconds = thread_cpu_seconds() - start;
    if (seconds < 0.02) {
      calls *= 2;
    } else {
      best = std::min(best, 1e6 * seconds / calls);
      ++stretch;
    }
  }
  return best;
}

std::vector<std::string> available_instructions() {
  std::vector<std::string> levels;
  for (const char* level : {"avx512", "avx2", "baseline"}) {
    limit_vector_instructions(level);
    if (vector_instructions() == level) levels.emplace_back(level);
  }
  limit_vector_instructions(levels.front());
  return levels;
}

}  // namespace dasim
