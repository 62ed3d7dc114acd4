#include "experiment/sample_population.hpp"

#include <fmt/format.h>

#include "io/matrix_cache.hpp"
#include "numerics/large_sample.hpp"
#include "numerics/sample.hpp"
#include "parallel/blas.hpp"

namespace dasim {

StateSample::StateSample(arma::mat states, arma::vec scales, std::string key, std::size_t threads)
    : states_(std::move(states)),
      scales_(std::move(scales)),
      key_(std::move(key)),
      threads_(threads) {
  row_moments(states_, mean_, variance_);
  if (!variance_.is_finite()) {
    throw Divergence("the climatology or spin-up overflowed; try a shorter time step");
  }
}

arma::mat StateSample::leading_modes(std::size_t rank) const {
  constexpr std::size_t worth_storing = 50'000'000;
  const auto find = [&] { return sample_modes(states_, mean_, scales_, rank, threads_); };
  return *modes_.get(rank, [&] {
    const std::string key = fmt::format("{}{} modes with {}\n", key_, rank, blas_description());
    return std::make_shared<arma::mat>(states_.n_elem < worth_storing ? find()
                                                                      : cached_matrix(key, find));
  });
}

arma::mat StateSample::covariance() const { return sample_covariance(states_, mean_, threads_); }

// The start of a Fisher-Yates shuffle, so a smaller draw from the same stream is part of a larger
// one.
arma::mat SamplePopulation::draw(std::size_t count, Random& random) const {
  arma::uvec order = arma::regspace<arma::uvec>(0, sample_->states().n_cols - 1);
  if (truth_) order.shed_row(*truth_);
  for (std::size_t i = 0; i < count; ++i) {
    std::swap(order(i), order(i + (random.bits() % (order.n_elem - i))));
  }
  return sample_->states().cols(order.head(count));
}

}  // namespace dasim
