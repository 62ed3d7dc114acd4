#include <algorithm>
#include <cmath>

#include "dasim/method.hpp"
#include "numerics/sample.hpp"
#include "numerics/symmetric.hpp"

namespace dasim {

arma::mat Prior::draw(std::size_t count, const RandomSource& random) const {
  if (population) {
    Random stream = random.stream(Purpose::initial_ensemble);
    arma::mat drawn = population->draw(count, stream);
    if (recentre) drawn.each_col() += mean - arma::mean(drawn, 1);
    return drawn;
  }
  arma::mat drawn =
      covariance.colour(random.normal_members(Purpose::initial_ensemble, 0, mean.n_elem, count));
  drawn.each_col() += mean;
  return drawn;
}

arma::mat Prior::covariance_matrix() const {
  return population ? population->covariance() : covariance.dense();
}

arma::mat Prior::leading_modes(std::size_t rank, Random& random) const {
  if (population) return population->leading_modes(rank);
  if (!covariance.is_diagonal()) return leading_root(covariance.dense(), rank);
  // With equal variances every direction is a leading one. Random directions are taken, since the
  // first few axes would leave the other variables without spread.
  const arma::vec& variances = covariance.variances();
  if (rank < variances.n_elem && variances.min() == variances.max()) {
    return std::sqrt(variances(0)) * random_orthonormal(variances.n_elem, rank, random);
  }
  const arma::uvec order = arma::stable_sort_index(variances, "descend");
  arma::mat modes(variances.n_elem, rank, arma::fill::zeros);
  for (std::size_t j = 0; j < rank; ++j) modes(order(j), j) = std::sqrt(variances(order(j)));
  return modes;
}

}  // namespace dasim
