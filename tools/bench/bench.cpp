// Times whole cycles (truth, forecast, analysis, default scores) of the LETKF beside its textbook
// form, on one thread, and reports how far apart their analyses end. Then times the gradient of
// 4D-Var.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/platform.hpp"
#include "core/threads.hpp"
#include "experiment/cycling.hpp"
#include "gradient_bench.hpp"
#include "numerics/kernels/instructions.hpp"
#include "report/text_table.hpp"
#include "textbook_letkf.hpp"

namespace dasim {
namespace {

constexpr std::size_t warm_up_cycles = 30;
constexpr int rounds = 3;

struct BenchCase {
  std::string name;
  std::vector<std::string> assignments;
};

std::vector<BenchCase> bench_cases() {
  Random random = RandomSource{}.stream(Purpose::observation_error);
  std::vector<double> positions(1000);
  for (double& position : positions) position = 1000 * random.uniform();
  return {{"n = 40, N = 10", {"model.size=40", "method.members=10", "run.cycles=1000"}},
          {"n = 40, N = 20", {"model.size=40", "run.cycles=1000"}},
          {"n = 1000, N = 20", {}},
          {"n = 1000, N = 20, random sites",
           {fmt::format("observations.positions=[{}]", fmt::join(positions, ","))}},
          {"n = 1000, N = 20, R = 0.001", {"observations.variance=1e-3"}},
          {"n = 40, N = 100", {"model.size=40", "method.members=100"}}};
}

// The median processor time of a cycle, in microseconds.
double time_cycles(const Case& one) {
  std::vector<double> stamps;
  run_case(one, 0, {}, {[&](const CycleRecord&) { stamps.push_back(thread_cpu_seconds()); }});
  const arma::vec durations = arma::diff(arma::vec(stamps));
  return 1e6 * arma::median(durations.tail(durations.n_elem - warm_up_cycles));
}

// Taken at the end of the warm-up, before chaos has made much of the rounding.
arma::vec early_analysis(Case one) {
  auto scenario = std::make_shared<Scenario>(*one.scenario);
  scenario->cycles = warm_up_cycles;
  one.scenario = scenario;
  arma::vec last;
  run_case(one, 0, {.states = true}, {[&](const CycleRecord& record) {
             last = arma::join_cols(record.analysis.mean, arma::sqrt(record.analysis.variance));
           }});
  return last;
}

std::vector<std::string> available_instructions() {
  std::vector<std::string> levels;
  for (const char* level : {"avx512", "avx2", "baseline"}) {
    limit_vector_instructions(level);
    if (vector_instructions() == level) levels.emplace_back(level);
  }
  return levels;
}

std::vector<std::string> measure(const BenchCase& bench, const std::vector<std::string>& levels) {
  const Experiment experiment(load_recipe(DASIM_BENCH_RECIPE, {.assignments = bench.assignments}));
  const Case& tuned = experiment.cases.front();
  Case textbook = tuned;
  textbook.method = &textbook_letkf();

  // Rounds alternate between the forms, and each form keeps its best.
  arma::mat times(1 + levels.size(), rounds);
  for (arma::uword round = 0; round < rounds; ++round) {
    limit_vector_instructions(levels.front());
    times(0, round) = time_cycles(textbook);
    for (std::size_t i = 0; i < levels.size(); ++i) {
      limit_vector_instructions(levels[i]);
      times(1 + i, round) = time_cycles(tuned);
    }
  }
  const arma::vec best = arma::min(times, 1);
  const arma::vec plain = early_analysis(textbook);
  std::vector<std::string> row = {bench.name, fmt::format("{:.0f}", best(0))};
  double difference = 0;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    row.push_back(fmt::format("{:.0f} ({:.1f}x)", best(1 + i), best(0) / best(1 + i)));
    limit_vector_instructions(levels[i]);
    difference = std::max(difference, arma::abs(early_analysis(tuned) - plain).max());
  }
  row.push_back(fmt::format("{:.0e}", difference));
  return row;
}

void run_bench() {
  pin_blas_to_one_thread();
  const std::vector<std::string> levels = available_instructions();
  fmt::print("{}; {}\nProcessor microseconds per LETKF cycle on Lorenz-96, and the speed-up\n\n",
             processor_name(), blas_description());
  TextTable table = {{"case", "textbook"}};
  table[0].insert(table[0].end(), levels.begin(), levels.end());
  table[0].emplace_back("largest difference");
  for (const BenchCase& bench : bench_cases()) table.push_back(measure(bench, levels));
  limit_vector_instructions(levels.front());
  fmt::print("{}\nProcessor microseconds per window of 4D-Var\n\n{}", aligned(table),
             aligned(gradient_costs()));
}

}  // namespace
}  // namespace dasim

int main() try {
  dasim::run_bench();
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
