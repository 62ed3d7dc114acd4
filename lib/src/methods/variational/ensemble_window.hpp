#pragma once

#include "methods/ensemble/initial_ensemble.hpp"
#include "methods/ensemble/square_root_analysis.hpp"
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

  /// The observations of all the window's times as one network with errors of 1. It stays the same
  /// object, and so keeps its taper weights, while the same networks come in the same order.
  const std::shared_ptr<const Network>& joint_network(const Window& window);
  /// Gives the members the square-root analysis of the predictions, and inflates and rotates them.
  void update_members(arma::mat& members, const Predictions& predicted, const Window& window,
                      SquareRootAnalysis& analysis, bool inflates);

 private:
  [[nodiscard]] arma::mat first_states(const Prior& prior) final { return initial_.from(prior); }

  InitialEnsemble initial_;
  double inflation_;
  bool rotate_;
  std::vector<std::shared_ptr<const Network>> networks_;
  std::shared_ptr<const Network> joint_;
};

}  // namespace dasim
