#include "methods/polynomial/pseudo_observations.hpp"
#include "core/options/conditions.hpp"

#include <algorithm>
#include <cmath>

namespace dasim {

PseudoObservations::PseudoObservations(const Settings& settings)
    : order_(settings.count("order")),
      damping_(settings.has("damping") ? settings.real("damping") : 1),
      gate_(settings.has("gate") ? settings.real("gate") : arma::datum::inf),
      least_skewness_(settings.real("least_skewness")) {}

Options PseudoObservations::options() {
  return {{.key = "order",
           .type = Type::integer,
           .help = "degree of the regression on the innovation: linear, quadratic or cubic",
           .fallback = 2,
           .range = between(1, 3)},
          {.key = "gate",
           .help = "use no powers of an innovation beyond so many of its standard deviations",
           .range = above(0),
           .effective = unless_equal("order", {1})},
          {.key = "least_skewness",
           .help = "use no powers where the predictions' absolute skewness is less than this",
           .fallback = 0.0,
           .range = at_least(0),
           .effective = unless_equal("order", {1})}};
}

// With predicted deviations e of moments P, T and F, innovation v and error variance r:
//   order   value           predicted   error variance
//   2       v^2 - r         e^2         r2 = 2 r^2 + 4 r P
//   3       v^3 - 3 r v     e^3         r3 = 9 F r + 18 P r^2 + 6 r^3
// The error of order 3 has the covariances 3 P r and 6 T r with the lower ones. So 3 P times order
// 1 and b = 6 T r / r2 times order 2 are taken off it.
ScalarObservations PseudoObservations::extend(ScalarObservations plain) const {
  if (order_ == 1) return plain;
  const std::size_t count = order_ * plain.values.n_elem;
  arma::mat predicted(count, plain.predicted->size(), arma::fill::none);
  ScalarObservations rows{{}, arma::vec(count), arma::vec(count), arma::ones(count)};
  for (std::size_t k = 0, row = 0; row < count; ++k, row += order_) {
    const auto add = [&](std::size_t order, const arma::rowvec& members, double value,
                         double variance) {
      predicted.row(row + order - 1) = members;
      rows.values(row + order - 1) = value;
      rows.variances(row + order - 1) = variance;
    };
    const arma::rowvec e = plain.predicted->deviations.row(k);
    const arma::rowvec e2 = arma::square(e);
    const double v = plain.values(k) - plain.predicted->mean(k);
    const double r = plain.variances(k);
    const double p = arma::accu(e2) / plain.predicted->degrees_of_freedom();
    const double t = arma::mean(e2 % e);
    const double r2 = (2 * r * r) + (4 * r * p);
    add(1, e, v, r);
    add(2, e2, (v * v) - r, r2);
    if (order_ == 3) {
      const double b = 6 * t * r / r2;
      const double shared = (9 * arma::mean(arma::square(e2)) * r) - (9 * p * p * r) - (b * b * r2);
      add(3, e2 % e - 3 * p * e - b * e2, (v * (v * v - 3 * r - 3 * p)) - (b * (v * v - r)),
          std::max(shared, 0.0) + (18 * p * r * r) + (6 * r * r * r));
    }
    const bool used = std::abs(v) <= gate_ * std::sqrt(p + r) &&
                      std::abs(t) >= least_skewness_ * std::pow(arma::mean(e2), 1.5);
    rows.strengths.subvec(row + 1, row + order_ - 1).fill(used ? damping_ : 0);
  }
  rows.predicted = std::make_shared<Sample>(std::move(predicted));
  return rows;
}

arma::mat PseudoObservations::perturbations(const ScalarObservations& rows,
                                            const RandomSource& random, std::size_t cycle) const {
  const std::size_t count = rows.values.n_elem;
  const arma::umat by_order =
      arma::reshape(arma::regspace<arma::uvec>(0, count - 1), count / order_, order_);
  arma::mat draws = centred_perturbations(count, rows.predicted->size(), random, cycle)
                        .rows(arma::vectorise(by_order.t()));
  draws.each_col() %= arma::sqrt(rows.variances);
  return draws;
}

}  // namespace dasim
