#pragma once

#include <armadillo>

#include "dasim/random.hpp"

namespace dasim {

/// An ensemble as its mean and the deviations from it, one column per member.
struct Sample {
  Sample() = default;
  /// A variable that is equal in all members gets deviations of exactly 0.
  explicit Sample(arma::mat members);

  [[nodiscard]] std::size_t size() const { return deviations.n_cols; }
  /// N - 1, the divisor of every sample variance.
  [[nodiscard]] double degrees_of_freedom() const { return static_cast<double>(size()) - 1; }
  [[nodiscard]] arma::vec variance() const;
  /// The columns of the sample covariance that belong to these variables.
  [[nodiscard]] arma::mat covariance_with(const arma::uvec& variables) const {
    return deviations * deviations.rows(variables).t() / degrees_of_freedom();
  }
  /// The members. They take over the storage of the deviations, which spares a copy.
  [[nodiscard]] arma::mat to_members() &&;
  void inflate(double factor);
  void persist(auto& archive) { archive(mean, deviations); }

  arma::vec mean;
  arma::mat deviations;
};

/// The mean and variance of each row, as Sample has them, without a copy of the members.
void row_moments(const arma::mat& members, arma::vec& mean, arma::vec& variance);

/// m3 / m2^(3/2) of each row, with central moments divided by N. 0 for a constant row.
arma::vec row_skewness(const arma::mat& members, const arma::vec& mean);

/// Uniformly distributed orthonormal columns.
arma::mat random_orthonormal(std::size_t rows, std::size_t columns, Random& random);

/// Orthonormal columns that are orthogonal to the vector of ones, and otherwise uniformly
/// distributed. There can be at most members - 1.
arma::mat random_centred_frame(std::size_t members, std::size_t columns, Random& random);

/// A uniformly distributed orthogonal matrix that maps the vector of ones to itself.
arma::mat random_mean_preserving_rotation(std::size_t members, Random& random);

/// Applies a random mean-preserving rotation. With few variables, the N x N matrix is not formed.
void rotate_at_random(arma::mat& deviations, Random& random);

}  // namespace dasim
