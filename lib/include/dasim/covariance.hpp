#pragma once

#include <armadillo>

namespace dasim {

/// An error covariance. A diagonal one never becomes a square matrix unless asked to.
class Covariance {
 public:
  Covariance() = default;
  static Covariance diagonal(arma::vec variances);
  /// Throws InputError unless the matrix is symmetric and positive semidefinite.
  static Covariance full(const arma::mat& matrix);

  [[nodiscard]] std::size_t size() const { return variances_.n_elem; }
  [[nodiscard]] bool is_diagonal() const { return matrix_.is_empty(); }
  [[nodiscard]] bool is_zero() const { return variances_.is_empty() || variances_.is_zero(); }
  [[nodiscard]] bool is_definite() const { return definite_; }
  [[nodiscard]] const arma::vec& variances() const { return variances_; }
  [[nodiscard]] arma::mat dense() const;
  [[nodiscard]] Covariance subset(const arma::uvec& indices) const;

  /// C^(1/2) columns, with the symmetric root: turns standard normal draws into errors.
  [[nodiscard]] arma::mat colour(arma::mat columns) const;
  /// C^(-1/2) columns, with the symmetric root. Needs a definite covariance.
  [[nodiscard]] arma::mat whiten(arma::mat columns) const;
  [[nodiscard]] double log_determinant() const { return log_determinant_; }

 private:
  arma::vec variances_;
  arma::mat matrix_;
  arma::mat root_;          // One column if diagonal.
  arma::mat inverse_root_;  // Likewise.
  double log_determinant_ = 0;
  bool definite_ = true;
};

}  // namespace dasim
