#pragma once

#include <armadillo>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "dasim/archive.hpp"
#include "dasim/covariance.hpp"
#include "dasim/dynamics.hpp"
#include "dasim/error.hpp"
#include "dasim/observations.hpp"
#include "dasim/options.hpp"
#include "dasim/random.hpp"

namespace dasim {

/// All that a method knows of its experiment. The truth is not part of it.
struct Problem {
  Dynamics* dynamics = nullptr;  ///< Outlives the method.
  NetworkTraits networks{};
  RandomSource random{};
  bool wants_likelihood = false;  ///< If false, a method may skip a costly log-likelihood.
  bool wants_sample = false;      ///< Whether each analysis must end with members of equal weight.
  /// The model with some of its keys changed, on the same variables. Throws InputError.
  std::function<std::shared_ptr<const Model>(const Table&)> vary_model{};
  /// The network of an earlier cycle, for a method whose checkpoint holds observed values.
  std::function<std::shared_ptr<const Network>(std::size_t cycle)> network_of{};
};

/// A large sample of states, such as a climatology.
class Population {
 public:
  virtual ~Population() = default;

  /// Distinct members at random, never the truth.
  [[nodiscard]] virtual arma::mat draw(std::size_t count, Random& random) const = 0;
  /// The leading eigenvectors of the covariance, times the roots of their eigenvalues.
  [[nodiscard]] virtual arma::mat leading_modes(std::size_t rank) const = 0;
  [[nodiscard]] virtual arma::mat covariance() const = 0;
};

/// The distribution at the initial time.
struct Prior {
  double time = 0;
  arma::vec mean{};
  Covariance covariance{};
  arma::mat members{};  ///< If given, an ensemble method starts from these and draws none.
  /// If given, the prior is this population, and `covariance` holds only its variances.
  std::shared_ptr<const Population> population{};
  bool recentre = false;  ///< Whether members of the population are to be moved to have the mean.
  arma::mat inflation{};  ///< If given, where adaptive inflation starts; see Estimate::inflation.

  /// Independent members. A smaller draw gives the first members of a larger one.
  [[nodiscard]] arma::mat draw(std::size_t count, const RandomSource& random) const;
  [[nodiscard]] arma::mat covariance_matrix() const;
  /// A root of the covariance's best approximation of that rank.
  [[nodiscard]] arma::mat leading_modes(std::size_t rank, Random& random) const;
};

/// What a method believes about the state at one time.
struct Estimate {
  arma::vec mean{};
  arma::vec variance{};                ///< Empty if the method estimates none.
  const arma::mat* members = nullptr;  ///< Valid until the method's next step.
  bool equal_weights = true;  ///< False if the members, such as sigma points, are no sample.
  /// Under adaptive inflation, a row per variable: its variance factor and that factor's deviation.
  const arma::mat* inflation = nullptr;
  bool provisional = false;  ///< True for an analysis that awaits the end of its window.

  /// Stores only the mean and the variance.
  void persist(Archive& archive) { archive(mean, variance); }
};

/// The course of one minimization.
struct Minimization {
  struct Iterate {
    std::size_t outer_loop = 0;
    double cost = 0;
    double gradient_norm = 0;
  };

  /// The last gradient's norm over the first one's.
  [[nodiscard]] double gradient_ratio() const {
    const double first = iterates.front().gradient_norm;
    return first > 0 ? iterates.back().gradient_norm / first : 0;
  }

  std::vector<Iterate> iterates{};  ///< From the background on.
  bool converged = false;

  void persist(Archive& archive) { archive(iterates, converged); }
};

/// How the forecast compared with the observations.
struct Innovation {
  arma::vec mean{};      ///< Observed minus predicted.
  arma::vec variance{};  ///< Of the prediction, without the observation error.
  std::optional<double> log_likelihood{};
  std::optional<double> effective_size{};  ///< 1 / sum of squared weights, before any resampling.
  std::optional<Minimization> minimization{};
};

/// One run of an assimilation method. The cycling loop calls start, then forecast and analyze in
/// turn. A constructor only checks its settings; any step may throw Divergence.
class Method {
 public:
  virtual ~Method() = default;

  virtual void start(const Prior& prior) = 0;
  virtual void forecast(const Cycle& cycle) = 0;
  virtual Innovation analyze(const Cycle& cycle, const Observations& observations) = 0;
  /// Called in place of `analyze` when all observations are missing, since a window may end there.
  virtual std::optional<Minimization> pass(const Cycle& /*cycle*/) { return std::nullopt; }
  /// The estimate after the latest step.
  [[nodiscard]] virtual const Estimate& estimate() const = 0;

  /// Columns of the estimate's covariance, before any taper. Empty if the method has none.
  [[nodiscard]] virtual arma::mat covariance_with(const arma::uvec& /*variables*/) const {
    return {};
  }

  /// Whether later observations revise earlier times, as in a smoother or a variational window.
  [[nodiscard]] virtual bool smooths() const { return false; }
  /// The revised estimates that have become final, oldest cycle first, each handed over once.
  /// Called after every cycle; after the last, all that remain are due.
  virtual std::vector<Estimate> take_smoothed(bool /*last_cycle*/) { return {}; }

  /// Saves or restores what the next forecast needs beyond `start`, and returns true. Saving comes
  /// between cycles, restoring after `start`. If not overridden, an interrupted run begins anew.
  virtual bool persist(Archive& /*archive*/) { return false; }
};

}  // namespace dasim
