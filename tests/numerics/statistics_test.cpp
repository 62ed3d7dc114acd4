#include "numerics/statistics.hpp"
#include "numerics/spans.hpp"
#include "scores/standard_errors.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

TEST_CASE("The CRPS of an ensemble equals its defining double sum") {
  arma::vec members = normal(9, 1, 1);
  const double truth = 0.3;
  double expected = arma::mean(arma::abs(members - truth));
  for (const double member : members) {
    expected -= arma::accu(arma::abs(members - member)) / (2 * 81);
  }
  CHECK_THAT(ensemble_crps(span_of(members), truth), WithinAbs(expected, 1e-14));
}

TEST_CASE("The Gaussian CRPS has its closed form, and is the limit of an ensemble's") {
  CHECK_THAT(gaussian_crps(1, 4, 1),
             WithinAbs(2 * (std::numbers::sqrt2 - 1) * std::numbers::inv_sqrtpi, 1e-14));
  CHECK(gaussian_crps(1, 0, 3) == 2);
  arma::vec members = 1 + 2 * normal(200000, 1, 2);
  CHECK_THAT(gaussian_crps(1, 4, -2), WithinAbs(ensemble_crps(span_of(members), -2), 0.02));
}

TEST_CASE("Merged comoments give the pooled correlation, also far from the origin") {
  const arma::vec x = normal(30, 1, 3);
  const arma::vec y = x + normal(30, 1, 4);
  const arma::vec far = x + 1e8;
  Comoments pooled;
  pooled.merge(Comoments::of(span_of(far).first(7), span_of(y).first(7)));
  pooled.merge(Comoments::of(span_of(far).subspan(7), span_of(y).subspan(7)));
  CHECK_THAT(pooled.correlation(), WithinAbs(arma::as_scalar(arma::cor(x, y)), 1e-7));
}

TEST_CASE("The standard error allows for autocorrelation") {
  // An AR(1) series of unit variance: the variance of its mean is (1 + phi) / (1 - phi) / length.
  const double phi = GENERATE(0.0, 0.9, 0.98);
  constexpr std::size_t length = 2000;
  arma::vec errors(200);
  for (arma::uword trial = 0; trial < errors.n_elem; ++trial) {
    arma::vec x = normal(length, 1, trial);
    for (std::size_t t = 1; t < length; ++t) {
      x[t] = phi * x[t - 1] + std::sqrt(1 - phi * phi) * x[t];
    }
    const arma::rowvec blocks = arma::mean(arma::reshape(x, length / 20, 20), 0);
    const BlockedScore run{arma::mean(x), {blocks.begin(), blocks.end()}};
    errors(trial) = combine_runs({&run, 1}).standard_error;
  }
  CHECK_THAT(arma::mean(errors), WithinRel(std::sqrt((1 + phi) / (1 - phi) / length), 0.15));
}

TEST_CASE("The standard error allows for runs that differ more than their blocks") {
  const std::vector<BlockedScore> runs = {{1, {1, 1}}, {2, {2, 2}}, {6, {6, 6}}, {}};
  const Statistic combined = combine_runs(runs);
  CHECK(combined.value == 3);
  CHECK_THAT(combined.standard_error, WithinAbs(std::sqrt(7.0 / 3), 1e-14));
}

TEST_CASE("A score without blocks pairs with one that has them") {
  const std::vector<BlockedScore> sampled = {{2, {1, 3}}};
  const Statistic difference = combine_runs(paired_runs(std::vector<BlockedScore>{{5}}, sampled));
  CHECK(difference.value == 3);
  CHECK(difference.standard_error == 1);
  CHECK(paired_runs(std::vector<BlockedScore>{{2, {1, 2, 3}}}, sampled).empty());
}

TEST_CASE("Confidence margins follow Student's distribution") {
  const std::map<double, double> tabulated = {{1, 12.706205},
                                              {4, 2.776445},
                                              {4.9, 2.776445},
                                              {8, 2.306004},
                                              {19, 2.093024},
                                              {120, 1.979930},
                                              {arma::datum::inf, 1.959964}};
  for (const auto& row : tabulated) {
    CHECK_THAT((Statistic{0, 2, row.first}.margin()), WithinRel(2 * row.second, 1e-6));
  }
}

TEST_CASE("Paired intervals cancel shared noise, and cover the true difference 95% of the time") {
  const std::size_t repeats = GENERATE(1U, 2U, 6U);
  int covered = 0;
  double margins = 0;
  for (std::uint64_t trial = 0; trial < 400; ++trial) {
    std::vector<BlockedScore> a;
    std::vector<BlockedScore> b;
    for (std::uint64_t repeat = 0; repeat < repeats; ++repeat) {
      const arma::mat noise = normal(20, 2, 10 * trial + repeat);
      const arma::vec first = 100 * noise.col(0);
      const arma::vec second = first + noise.col(1) - 3;
      a.push_back({arma::mean(first), {first.begin(), first.end()}});
      b.push_back({arma::mean(second), {second.begin(), second.end()}});
    }
    const Statistic difference = combine_runs(paired_runs(a, b));
    covered += std::abs(difference.value - 3) <= difference.margin() ? 1 : 0;
    margins += difference.margin() / 400;
  }
  CHECK(covered >= 370);
  CHECK(margins < 1);  // Unpaired, it would be 25 or more.
}

TEST_CASE("A paired ratio leaves out runs that either side lacks, and what the two share") {
  const std::vector<BlockedScore> a = {{1}, {2}, {100}, {no_value}, {6}};
  const std::vector<BlockedScore> b = {{2}, {4}, {no_value}, {1}, {12}};
  CHECK(paired_ratio(a, b).value == 0.5);
  CHECK(paired_ratio(a, b).standard_error == 0);
  // The residuals a - b / 2 are -1 and 1, whose mean has the error 1; b has the mean 4.
  const std::vector<BlockedScore> c = {{1}, {3}};
  const std::vector<BlockedScore> d = {{4}, {4}};
  CHECK_THAT(paired_ratio(c, d).standard_error, WithinRel(0.25, 1e-12));
}

}  // namespace
}  // namespace dasim::test
