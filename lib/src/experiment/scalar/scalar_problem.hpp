#pragma once

#include <armadillo>
#include <functional>

#include "experiment/scalar/gamma_prior.hpp"
#include "recipe/plan.hpp"

namespace dasim {

/// The trials of a recipe of the kind regression: in each, one value from the prior and one
/// observation of it. The prior's mean is 0, so the observation is the innovation.
class ScalarProblem {
 public:
  /// Draws the scenario's first trials, at most `most_trials` of them.
  ScalarProblem(const Scenario& scenario, std::size_t most_trials);

  [[nodiscard]] const GammaPrior& prior() const { return prior_; }
  [[nodiscard]] double error_variance() const { return error_variance_; }
  [[nodiscard]] const arma::vec& truths() const { return truths_; }
  [[nodiscard]] const arma::vec& innovations() const { return innovations_; }

  /// The posterior mean of every trial.
  [[nodiscard]] arma::vec bayes_estimates() const;
  /// The analysis mean of every trial, from ensembles drawn from the prior. Throws Divergence.
  [[nodiscard]] arma::vec ensemble_estimates(const Case& one) const;

 private:
  [[nodiscard]] arma::vec responses(const std::function<double(double)>& estimator,
                                    const arma::vec& innovations) const;

  GammaPrior prior_;
  double error_variance_;
  arma::vec truths_;
  arma::vec innovations_;
};

inline const Settings& trials_of(const Scenario& scenario) {
  return scenario.kind_sections.at("regression");
}

}  // namespace dasim
