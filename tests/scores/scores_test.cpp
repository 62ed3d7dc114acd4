#include "scores/divergence.hpp"
#include "scores/scoring.hpp"
#include "scores/time_averages.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

TEST_CASE("The scores of a cycle take in their field alone") {
  const Estimate estimate{{100, 1, 2}, {100, 1, 7}};
  CycleScores scores;
  score_analysis(estimate, {0, 0, 9}, {{"x", 1, 2}}, {}, scores);
  CHECK(scores[Score::rmse_analysis] == 5);
  CHECK(scores[Score::spread_analysis] == 2);
  CHECK(std::isnan(scores[Score::crps]));
  score_innovations({{1, -7}, {1, 4}, -3.0}, Covariance::diagonal({1, 3}), nullptr, scores);
  CHECK(scores[Score::innovation_mean] == -3);
  CHECK(scores[Score::innovation_rms] == 5);
  CHECK(scores[Score::innovation_ratio] == 3.75);
}

TEST_CASE("RMSE is a mean of roots, and the log-likelihood a sum") {
  TimeAverages averages(45);
  for (int cycle = 1; cycle <= 45; ++cycle) {
    CycleScores scores;
    scores[Score::rmse_analysis] = cycle;
    if (cycle % 5 == 0) scores[Score::log_likelihood] = -2;
    averages.add(scores);
  }
  const auto result = averages.result();
  CHECK(result[Score::rmse_analysis].value == 23);
  CHECK(result[Score::rmse_analysis].blocks.size() == 20);
  CHECK(result[Score::log_likelihood].value == -18);
  CHECK(std::isnan(result[Score::crps].value));
}

TEST_CASE("Ranks count the members below the truth, and spread ties evenly") {
  Random random = RandomSource{}.stream(Purpose::rank_ties);
  const arma::uvec ranks =
      members_below_truth({{3, 1, 2}, {3, 1, 2}, {3, 1, 2}}, {0, 2.5, 9}, {"x", 0, 3}, random);
  CHECK(arma::all(ranks == arma::uvec{0, 2, 3}));
  const arma::uvec tied =
      members_below_truth(arma::ones(4000, 3), arma::ones(4000), {"x", 0, 4000}, random);
  for (arma::uword rank = 0; rank < 4; ++rank) {
    CHECK_THAT(static_cast<double>(arma::accu(tied == rank)), WithinAbs(1000, 110));
  }
}

// The cycle from which a run counts as lost, or 0. The truth varies by 1 and the spread is 0.1.
std::size_t lost_from(std::size_t first_bad, std::size_t last_bad, double error) {
  TrackMonitor monitor({"x", 0, 5}, 200, 1000);
  for (std::size_t cycle = 1; cycle <= 1000; ++cycle) {
    CycleScores scores;
    scores[Score::spread_analysis] = 0.1;
    scores[Score::rmse_analysis] = cycle >= first_bad && cycle <= last_bad ? error : 0.1;
    monitor.add(cycle, scores, normal(5, 1, cycle));
  }
  return monitor.failure().value_or(Failure{}).cycle;
}

TEST_CASE("Only a lasting, large error in scored cycles is a loss of track") {
  CHECK(lost_from(537, 1000, 1.2) == 537);
  CHECK(lost_from(101, 1000, 1.2) == 101);
  CHECK(lost_from(1, 200, 1.2) == 0);
  CHECK(lost_from(501, 510, 1.2) == 0);
  CHECK(lost_from(1, 1000, 0.4) == 0);
  CHECK(lost_from(1000, 1000, 1e40) == 1000);
}

TEST_CASE("An overflow names its member") {
  arma::mat members(3, 4, arma::fill::ones);
  members(1, 2) = arma::datum::inf;
  CHECK_THROWS_WITH(require_finite({arma::mean(members, 1), arma::ones(3), &members}, "forecast"),
                    "member 2 overflowed at variable 1 in the forecast");
}

}  // namespace
}  // namespace dasim::test
