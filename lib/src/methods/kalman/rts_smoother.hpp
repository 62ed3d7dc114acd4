#pragma once

#include <armadillo>
#include <vector>

#include "core/record.hpp"
#include "dasim/method.hpp"
#include "methods/kalman/gain.hpp"

namespace dasim {

/// The fixed-interval smoother of Rauch, Tung and Striebel (1965), in the equivalent adjoint form
/// of Bierman (1973). That form inverts no forecast covariance, so a singular one does no harm.
class RtsSmoother {
 public:
  /// Opens a cycle. The propagator is the Jacobian of the forecast that led to it.
  void add_forecast(const arma::vec& mean, const arma::mat& covariance, arma::mat propagator);
  void add_analysis(const KalmanUpdate& update, const arma::mat& h, const arma::vec& innovation);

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

    void list_parts(Record& record) {
      record("mean", mean)("covariance", covariance)("transfer", transfer)("pull", pull)(
          "information", information);
    }
  };

  std::vector<Stage> stages_;
};

}  // namespace dasim
