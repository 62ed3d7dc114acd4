#include <fmt/format.h>
#include <fmt/ranges.h>

#include "experiment/cycling/loop.hpp"
#include "numerics/kernels/instructions.hpp"
#include "tables.hpp"
#include "textbook_letkf.hpp"
#include "timing.hpp"

namespace dasim {
namespace {

constexpr arma::uword rounds = 3;

struct CycleCase {
  std::string name;
  Case one;
};

std::vector<CycleCase> letkf_cases() {
  Random random = RandomSource{}.stream(Purpose::observation_error);
  std::vector<double> positions(1000);
  for (double& position : positions) position = 1000 * random.uniform();
  const auto ring = [](const std::vector<std::string>& changes) {
    return bench_case("lorenz96", "letkf", changes);
  };
  return {{"n = 40, N = 10", ring({"model.size=40", "method.members=10", "run.cycles=1000"})},
          {"n = 40, N = 20", ring({"model.size=40", "run.cycles=1000"})},
          {"n = 1000, N = 20", ring({})},
          {"n = 1000, N = 20, random sites",
           ring({fmt::format("observations.positions=[{}]", fmt::join(positions, ","))})},
          {"n = 1000, N = 20, R = 0.001", ring({"observations.variance=1e-3"})},
          {"n = 1000, N = 20, R = 0.0001, Q = 1",
           ring({"observations.variance=1e-4", "model.noise_variance=1", "run.cycles=12"})},
          {"n = 40, N = 100", ring({"model.size=40", "method.members=100"})},
          {"Boussinesq, N = 40", bench_case("boussinesq", "letkf")}};
}

// Taken before chaos has made much of the rounding.
arma::vec early_analysis(Case one) {
  auto scenario = std::make_shared<Scenario>(*one.scenario);
  scenario->cycles /= scenario->cycles > 100 ? 30U : 3U;
  one.scenario = scenario;
  arma::vec last;
  run_case(one, 0, {.states = true}, {[&](const CycleRecord& record) {
             last = arma::join_cols(record.analysis.mean, arma::sqrt(record.analysis.variance));
           }});
  return last;
}

// Rounds alternate between the forms, and each form keeps its best.
arma::vec best_times(const std::vector<std::pair<const Case*, std::string>>& forms) {
  arma::mat times(forms.size(), rounds);
  for (arma::uword k = 0; k < times.n_elem; ++k) {
    limit_vector_instructions(forms[k % forms.size()].second);
    times(k) = time_cycles(*forms[k % forms.size()].first);
  }
  return arma::min(times, 1);
}

std::vector<std::pair<const Case*, std::string>> at_each_level(const Case& one) {
  std::vector<std::pair<const Case*, std::string>> forms;
  for (const std::string& level : available_instructions()) forms.emplace_back(&one, level);
  return forms;
}

TextTable heading(std::vector<std::string> columns) {
  for (const std::string& level : available_instructions()) columns.push_back(level);
  return {columns};
}

}  // namespace

TextTable letkf_cycles() {
  TextTable table = heading({"case", "textbook"});
  table[0].emplace_back("largest difference");
  for (const auto& [name, tuned] : letkf_cases()) {
    Case textbook = tuned;
    textbook.method = &textbook_letkf();
    auto forms = at_each_level(tuned);
    forms.emplace_back(&textbook, forms.front().second);
    const arma::vec best = best_times(forms);
    const arma::vec plain = early_analysis(textbook);
    std::vector<std::string> row = {name, fmt::format("{:.0f}", best.back())};
    double difference = 0;
    for (std::size_t i = 0; i + 1 < forms.size(); ++i) {
      row.push_back(fmt::format("{:.0f} ({:.1f}x)", best(i), best.back() / best(i)));
      limit_vector_instructions(forms[i].second);
      difference = std::max(difference, arma::abs(early_analysis(tuned) - plain).max());
    }
    row.push_back(fmt::format("{:.0e}", difference));
    table.push_back(row);
  }
  return table;
}

TextTable other_cycles() {
  TextTable table = heading({"case"});
  for (const auto& [name, one] : std::vector<CycleCase>{
           {"EAKF, n = 1000, N = 20", bench_case("lorenz96", "eakf", {"run.cycles=500"})},
           {"ETKF, n = 40, N = 40",
            bench_case("lorenz96", "etkf", {"model.size=40", "run.cycles=2000"})},
           {"ETKF, Lorenz-63, N = 10", bench_case("lorenz63", "etkf")}}) {
    table.push_back({name});
    for (const double time : best_times(at_each_level(one))) {
      table.back().push_back(fmt::format("{:.1f}", time));
    }
  }
  return table;
}

}  // namespace dasim
