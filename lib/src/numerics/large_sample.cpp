#include "numerics/large_sample.hpp"

#include <algorithm>
#include <vector>

#include "numerics/sample.hpp"
#include "numerics/symmetric.hpp"
#include "parallel/threads.hpp"

namespace dasim {
namespace {

// The sum of term(deviations of some members) over all members, divided by N - 1.
template <typename Term>
arma::mat mean_over_members(const arma::mat& members, const arma::vec& mean, std::size_t threads,
                            const Term& term) {
  constexpr std::size_t parts = 8;
  constexpr std::size_t batch = 256;
  std::vector<arma::mat> sums(parts);
  parallel_for(parts, threads, [&](std::size_t part) {
    arma::mat deviations;
    for (std::size_t first = part * batch; first < members.n_cols; first += parts * batch) {
      deviations = members.cols(first, std::min<std::size_t>(first + batch, members.n_cols) - 1);
      deviations.each_col() -= mean;
      sums[part] =
          sums[part].is_empty() ? arma::mat(term(deviations)) : sums[part] + term(deviations);
    }
  });
  for (std::size_t part = 1; part < parts && !sums[part].is_empty(); ++part) sums[0] += sums[part];
  return sums[0] / (static_cast<double>(members.n_cols) - 1);
}

// Subspace iteration (Halko et al. 2011). Columns beyond the rank speed up the convergence.
arma::mat iterated_modes(const arma::mat& members, const arma::vec& mean, const arma::vec& scales,
                         std::size_t rank, std::size_t threads) {
  constexpr int iterations = 16;
  Random random = RandomSource{}.stream(Purpose::climate);
  arma::mat image =
      random.normal(members.n_rows, std::min<std::size_t>((2 * rank) + 24, members.n_rows));
  arma::mat basis;
  arma::mat triangle;
  for (int i = 0; i < iterations; ++i) {
    arma::qr_econ(basis, triangle, image);
    const arma::mat probe = basis.each_col() / scales;
    image = mean_over_members(members, mean, threads,
                              [&](const arma::mat& a) -> arma::mat { return a * (a.t() * probe); });
    image.each_col() /= scales;
  }
  arma::mat modes = basis * leading_root(basis.t() * image, rank);
  fix_signs(modes);
  return modes;
}

}  // namespace

arma::mat sample_covariance(const arma::mat& members, const arma::vec& mean, std::size_t threads) {
  return mean_over_members(members, mean, threads,
                           [](const arma::mat& a) -> arma::mat { return a * a.t(); });
}

arma::mat sample_modes(const arma::mat& members, const arma::vec& mean, const arma::vec& scales,
                       std::size_t rank, std::size_t threads, std::size_t largest_direct) {
  const std::size_t fewer = std::min(members.n_rows, members.n_cols);
  const std::size_t found = std::min(rank, fewer);
  arma::mat modes;
  if (fewer > largest_direct) {
    modes = iterated_modes(members, mean, scales, found, threads);
  } else if (members.n_rows == fewer) {
    modes = leading_root(sample_covariance(members, mean, threads) / (scales * scales.t()), found);
  } else {
    arma::mat deviations = members.each_col() - mean;
    deviations.each_col() /= std::sqrt(members.n_cols - 1) * scales;
    modes = leading_columns(deviations, found);
  }
  modes.each_col() %= scales;
  modes.resize(modes.n_rows, rank);
  return modes;
}

}  // namespace dasim
