#pragma once

#include <cstdint>
#include <memory>

#include "dasim/error.hpp"
#include "dasim/observations.hpp"
#include "dasim/options.hpp"
#include "dasim/random.hpp"

namespace dasim {

/// A distribution of independent observation errors that is not normal. An observation still has
/// the true value as its mean, and the stated variance.
class ErrorLaw {
 public:
  /// The keys `distribution` and `degrees_of_freedom`.
  static Options options();
  /// Null for normal errors. Throws InputError.
  static std::shared_ptr<const ErrorLaw> from(const Settings& settings, bool correlated);

  explicit ErrorLaw(const Settings& settings);

  /// Throws Divergence if no observation can have this mean.
  [[nodiscard]] double observe(double value, double variance, Random& random) const;
  [[nodiscard]] double log_density(double observed, double value, double variance) const;

 private:
  enum class Shape : std::uint8_t { laplace, student, log_normal };

  Shape shape_;
  double freedom_;
  double student_constant_;
};

/// An observation that a method cannot use. It ends a run, and `analyze` refuses it by its line.
class ImpossibleObservation : public Divergence {
 public:
  ImpossibleObservation(std::size_t number, const std::string& why)
      : Divergence("observation " + std::to_string(number) + " " + why), row(number), reason(why) {}

  std::size_t row;
  std::string reason;
};

/// The log density of each observation (rows) given each member's predictions (columns). Correlated
/// errors are whitened first, so that only the sum over the rows has a meaning.
arma::mat log_likelihoods(const Observations& observations, const arma::mat& predicted);

}  // namespace dasim
