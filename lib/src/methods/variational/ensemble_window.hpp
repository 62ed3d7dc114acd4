#pragma once

#include "methods/ensemble/initial_ensemble.hpp"
#include "methods/variational/window_method.hpp"
#include "numerics/sample.hpp"

namespace dasim {

/// A window method that takes its background covariance from an ensemble, and cycles the ensemble.
class EnsembleWindowMethod : public WindowMethod {
 public:
  EnsembleWindowMethod(const Settings& settings, const Problem& problem);
  static Options options();

 protected:
  /// The members' predicted deviations and the innovations, for all of the window's times one below
  /// the other. Both are in units of the observation errors.
  struct Predictions {
    explicit Predictions(const Window& window);

    arma::mat deviations;
    arma::vec innovations;
  };

  [[nodiscard]] double inflation() const { return inflation_; }
  /// This window's rotation of the members; empty unless one is asked for.
  [[nodiscard]] arma::mat rotation(const Window& window) const;

 private:
  [[nodiscard]] arma::mat first_states(const Prior& prior) final { return initial_.from(prior); }

  InitialEnsemble initial_;
  double inflation_;
  bool rotate_;
};

}  // namespace dasim
