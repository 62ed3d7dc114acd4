#pragma once

#include <cstdint>

#include "dasim/method.hpp"
#include "dasim/options.hpp"
#include "methods/kalman/climate.hpp"

namespace dasim {

/// The background error covariance B, known only by a root U with B = U U'. An increment is U v,
/// which makes the background term v'v / 2, so B is never inverted and may be singular.
class Background {
 public:
  Background(const Settings& settings, const Problem& problem);
  Background(const Background&) = delete;
  Background& operator=(const Background&) = delete;
  virtual ~Background() = default;
  static Options options();

  /// Builds the root.
  void start(const Prior& prior);

  [[nodiscard]] virtual std::size_t control_size() const;
  /// U v.
  [[nodiscard]] virtual arma::vec increment(const arma::vec& control) const;
  /// U' s.
  [[nodiscard]] virtual arma::vec transposed(const arma::vec& sensitivity) const;

 private:
  void take(const Covariance& covariance);

  Settings settings_;
  Problem problem_;
  ClimateSampler climate_;
  Covariance given_;
  // U = diag(diagonal_), times dense_ or smoothing_ if one of them is not empty.
  arma::vec diagonal_;
  arma::mat dense_;
  arma::sp_mat smoothing_;
};

}  // namespace dasim
