#pragma once

#include <armadillo>
#include <memory>

namespace dasim {

/// An error covariance. A diagonal one never becomes a square matrix unless asked to.
class Covariance {
 public:
  Covariance();
  static Covariance diagonal(arma::vec variances);
  /// Throws InputError unless the matrix is symmetric and positive semidefinite.
  static Covariance full(const arma::mat& matrix);

  [[nodiscard]] std::size_t size() const { return parts_->variances.n_elem; }
  [[nodiscard]] bool is_diagonal() const { return parts_->matrix.is_empty(); }
  [[nodiscard]] bool is_zero() const {
    return parts_->variances.is_empty() || parts_->variances.is_zero();
  }
  [[nodiscard]] bool is_definite() const { return parts_->definite; }
  [[nodiscard]] const arma::vec& variances() const { return parts_->variances; }
  [[nodiscard]] arma::mat dense() const;
  [[nodiscard]] Covariance subset(const arma::uvec& indices) const;

  /// C^(1/2) columns, with the symmetric root: turns standard normal draws into errors.
  [[nodiscard]] arma::mat colour(arma::mat columns) const;
  /// C^(-1/2) columns, with the symmetric root. Needs a definite covariance.
  [[nodiscard]] arma::mat whiten(arma::mat columns) const;
  [[nodiscard]] double log_determinant() const { return parts_->log_determinant; }

 private:
  struct Parts {
    arma::vec variances{};
    arma::mat matrix{};
    arma::mat root{};          // One column if diagonal, and one number if that is uniform.
    arma::mat inverse_root{};  // Stored in the same way as the root.
    double log_determinant = 0;
    bool definite = true;
  };

  explicit Covariance(Parts parts) : parts_(std::make_shared<const Parts>(std::move(parts))) {}
  [[nodiscard]] arma::mat multiply(const arma::mat& root, arma::mat columns) const;

  std::shared_ptr<const Parts> parts_;  // Shared, so that a copy is cheap.
};

}  // namespace dasim
