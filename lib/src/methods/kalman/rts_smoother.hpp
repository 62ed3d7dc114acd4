#pragma once

#include <vector>

#include "core/record.hpp"
#include "dasim/method.hpp"
#include "methods/inflation.hpp"
#include "methods/kalman/gain.hpp"

namespace dasim {

/// The fixed-interval smoother of Rauch, Tung and Striebel (1965). The means come from the adjoint
/// form of Bierman (1973), which inverts no forecast covariance. That form would give the variances
/// as a difference, in which a wide prior leaves no digit, so they come from a sum of squares.
class RtsSmoother {
 public:
  /// Opens a cycle. The propagator is the Jacobian of the forecast that led to it, and the noise is
  /// the covariance that this forecast added.
  void add_forecast(const arma::vec& mean, const arma::mat& covariance, arma::mat propagator,
                    arma::mat noise);
  void add_analysis(const KalmanUpdate& update, const arma::mat& h, const arma::vec& innovation,
                    const Inflation& inflation);
  /// The estimates of all cycles, given all observations.
  [[nodiscard]] std::vector<Estimate> smooth() const;

  void list_parts(Record& record) { record("stages", stages_); }

 private:
  struct Stage {
    arma::vec mean;
    arma::mat covariance;
    arma::mat transfer;     // (I - K H) M, from the previous analysis error to this one.
    arma::vec pull;         // M' H' Z^-1 d.
    arma::mat information;  // M' H' Z^-1 H M.
    arma::mat propagator;   // M. Checkpoints of format 1 lack this and the rest.
    arma::mat noise;        // The forecast covariance, inflation included, less M P M'.
    double posterior_inflation = 1;

    void list_parts(Record& record) {
      record("mean", mean)("covariance", covariance)("transfer", transfer);
      record("pull", pull)("information", information);
      record.added("propagator", propagator).added("noise", noise);
      record.added("posterior_inflation", posterior_inflation);
    }
  };

  /// M P M' for the analysis covariance P before the last stage.
  [[nodiscard]] arma::mat carried_over() const;

  std::vector<Stage> stages_;
};

}  // namespace dasim
