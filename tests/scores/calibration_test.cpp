#include <fmt/format.h>

#include <fmt/ranges.h>
#include <cmath>
#include <numeric>

#include "scores/verdict.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

// Scores of three truths in 20 blocks, skewed and correlated in time, with a known mean. Scores
// with the same `shared` seed have part of their noise in common, as rivals on one truth do.
SampledScore noisy_score(double mean, std::uint64_t shared, std::uint64_t own) {
  const arma::mat draws = 0.6 * normal(20, 3, shared) + 0.8 * normal(20, 3, 1'000'000 + own);
  SampledScore score;
  for (arma::uword run = 0; run < 3; ++run) {
    arma::vec memory = draws.col(run);
    for (arma::uword i = 1; i < 20; ++i) {
      memory(i) = (0.3 * memory(i - 1)) + (std::sqrt(0.91) * memory(i));
    }
    const arma::vec blocks = mean * arma::exp(0.3 * memory - 0.045);
    score.runs.push_back({arma::mean(blocks), {blocks.begin(), blocks.end()}});
  }
  score.statistic = combine_runs(score.runs);
  return score;
}

// One measurement of each kind, whose true value is 2.
Measurement measure(const std::string& kind, std::uint64_t trial) {
  std::uint64_t next = 100 * trial;
  const auto score = [&](double mean) { return noisy_score(mean, trial, next++); };
  if (kind == "value") return measure_value(score(2).statistic);
  if (kind == "ratio") return measure_ratio(score(1), score(0.5));
  if (kind == "difference") return measure_difference(score(5), score(3));
  constexpr std::size_t count = 10;
  std::vector<Measurement> rows;
  std::vector<double> places;
  for (std::size_t i = 0; i < count; ++i) {
    places.push_back(0.3 * static_cast<double>(i));
    rows.push_back(kind == "crossing"
                       ? measure_ratio(score(0.6 + (0.2 * places[i])), score(1), count)
                       : measure_value(score(2).statistic, count));
  }
  if (kind == "crossing") return crossing_of(rows, places, 1);
  if (kind == "mean") return mean_over(rows);
  return kind == "max" ? greatest_of(rows) : least_of(rows);
}

TEST_CASE("Where the answer is known, at most one verdict in 20 is false") {
  const std::string kind =
      GENERATE("value", "ratio", "difference", "mean", "max", "min", "crossing");
  INFO(kind);
  constexpr int trials = 300;
  constexpr double endless = std::numeric_limits<double>::infinity();
  // Two claims that are false by a hair, two that are true by as little, and one that is plain.
  const std::array<Rule, 5> rules = {{{-endless, 1.9999, 2},
                                      {2.0001, endless, 2},
                                      {-endless, 2.0001, 2},
                                      {1.9999, endless, 2},
                                      {0.5, endless, 0.5}}};
  std::array<int, 5> reproduced{};
  std::array<int, 5> refuted{};
  for (std::uint64_t trial = 0; trial < trials; ++trial) {
    const Measurement measured = measure(kind, trial);
    for (std::size_t k = 0; k < rules.size(); ++k) {
      const Verdict verdict = judge(measured, rules.at(k));
      reproduced.at(k) += verdict == Verdict::reproduced ? 1 : 0;
      refuted.at(k) += verdict == Verdict::not_reproduced ? 1 : 0;
    }
  }
  CHECK(std::max({reproduced[0], reproduced[1], refuted[2], refuted[3]}) <= trials / 20);
  CHECK(reproduced[4] >= 0.8 * trials);
}

// For x <- 0.9 x + noise of variance 1, observed with variance 1, a filter with the steady gain k
// has the error variance ((1 - k)^2 + k^2) / (1 - 0.81 (1 - k)^2), whatever noise q it assumes.
double steady_error(double assumed_noise) {
  double variance = 1;
  for (int cycle = 0; cycle < 200; ++cycle) {
    variance = 1 / (1 + 1 / (0.81 * variance + assumed_noise));
  }
  const double kept = std::pow(1 - variance, 2);
  return std::sqrt((kept + variance * variance) / (1 - 0.81 * kept));
}

TEST_CASE("A claim that is slightly false is seldom reproduced by the program, over 200 seeds") {
  std::vector<int> seeds(200);
  std::iota(seeds.begin(), seeds.end(), 1);
  const Scratch folder;
  run_recipe(folder,
             fmt::format(R"(
    seed = [{}]
    model = {{name = "linear", matrix = [[0.9]], noise_variance = 1}}
    observations.variance = 1
    run = {{cycles = 220, burn_in = 20, repeats = 2}}
    method = [{{name = "kf", label = "right"}}, {{name = "kf", label = "wrong", noise_variance = 0.2}}]
    [[claim]]
    claim = "c"
    column = "rmse_analysis"
    of.label = "right"
    versus.label = "wrong"
    each = "seed"
    rule = "below"
    published = {})",
                         fmt::join(seeds, ", "), (steady_error(1) / steady_error(0.2)) - 0.001));
  const std::vector<Row> claims = rows_of(folder / "out/claims.csv");
  REQUIRE(claims.size() == 200);
  CHECK(std::ranges::count(claims, "reproduced",
                           [](const Row& row) { return row.at("verdict"); }) <= 10);
  const double truth = steady_error(1) / steady_error(0.2);
  CHECK(std::ranges::count_if(claims, [&](const Row& row) {
          // An empty cell is an open end.
          return (row.at("low").empty() || number(row, "low") < truth) &&
                 (row.at("high").empty() || truth < number(row, "high"));
        }) >= 184);
}

}  // namespace
}  // namespace dasim::test
