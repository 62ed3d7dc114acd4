#include "experiment/moments/reference_moments.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/matrix_cache.hpp"
#include "numerics/large_sample.hpp"
#include "numerics/symmetric.hpp"
#include "parallel/member_splitter.hpp"

namespace dasim {
namespace {

// Calls visit() after each leg, with the states at the next of the requested steps.
template <typename Visitor>
void propagate(const Scenario& scenario, arma::mat& states, const RandomSource& random,
               const Visitor& visit) {
  const Model& model = *scenario.forecast.model;
  Dynamics dynamics(model, scenario.forecast.noise,
                    stepper_on_threads(model, scenario.store->threads));
  Cycle leg{0, scenario.prior.time, 0};
  std::size_t done = 0;
  for (const arma::uword steps : propagation_of(scenario).counts("steps")) {
    leg = {leg.number + 1, dynamics.time_at(leg, leg.steps), steps - done};
    dynamics.advance_with_noise(states, leg, random, Purpose::truth_noise);
    if (!states.is_finite()) throw Divergence("the reference overflowed");
    done = steps;
    visit();
  }
}

// Golub and Welsch (1969). Exact for polynomials up to degree 79.
std::vector<ReferenceMoments> by_quadrature(const Scenario& scenario, const Prior& prior) {
  constexpr arma::uword count = 40;
  arma::mat jacobi(count, count, arma::fill::zeros);
  jacobi.diag(1) = arma::sqrt(arma::regspace(1, count - 1));
  const Eigensystem rule(jacobi + jacobi.t());
  const arma::rowvec weights = arma::square(rule.vectors.row(0));
  arma::mat nodes = prior.mean(0) + prior.covariance.colour(rule.values.t());
  std::vector<ReferenceMoments> moments;
  propagate(scenario, nodes, {}, [&] {
    const double mean = arma::dot(weights, nodes);
    const arma::mat squares = arma::square(nodes - mean);
    moments.push_back(
        {{mean}, {arma::dot(weights, squares)}, arma::dot(weights, arma::square(squares))});
  });
  return moments;
}

// Each time's mean and covariance, side by side.
arma::mat by_sample(const Scenario& scenario, arma::mat members, const RandomSource& random) {
  arma::mat table;
  propagate(scenario, members, random, [&] {
    const arma::vec mean = arma::mean(members, 1);
    table = arma::join_rows(table, mean, sample_covariance(members, mean, scenario.store->threads));
  });
  return table;
}

}  // namespace

std::vector<ReferenceMoments> reference_moments(const Scenario& scenario, const Start& start,
                                                const RandomSource& random) {
  const Prior& prior = start.prior;
  const std::size_t n = prior.mean.n_elem;
  arma::mat table;
  if (start.sample && !scenario.spin_up.empty()) {
    const std::string key = fmt::format("{}moments after {}\n", start.sample->key(),
                                        fmt::join(propagation_of(scenario).counts("steps"), " "));
    table = cached_matrix(key, [&] { return by_sample(scenario, start.sample->states(), random); });
  } else if (start.sample) {
    table = by_sample(scenario, start.sample->states(), random);
  } else if (n == 1 && scenario.forecast.noise.is_zero()) {
    return by_quadrature(scenario, prior);
  } else {
    arma::mat members = prior.covariance.colour(
        random.stream(Purpose::climate)
            .normal(n, propagation_of(scenario).count("reference_members")));
    members.each_col() += prior.mean;
    table = by_sample(scenario, std::move(members), random);
  }
  std::vector<ReferenceMoments> moments;
  for (std::size_t first = 0; first < table.n_cols; first += n + 1) {
    moments.push_back({table.col(first), table.cols(first + 1, first + n)});
  }
  return moments;
}

}  // namespace dasim
