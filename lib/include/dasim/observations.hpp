#pragma once

#include <armadillo>
#include <memory>

#include "dasim/covariance.hpp"

namespace dasim {

/// The map h from states to what would be observed of them.
class ObservationOperator {
 public:
  virtual ~ObservationOperator() = default;

  /// h of every column.
  [[nodiscard]] virtual arma::mat apply(const arma::mat& states) const = 0;
  /// The Jacobian of h at the state, times the directions.
  [[nodiscard]] virtual arma::mat tangent(const arma::vec& state,
                                          const arma::mat& directions) const = 0;
  /// The transpose of that Jacobian, times a vector.
  [[nodiscard]] virtual arma::vec adjoint(const arma::vec& state,
                                          const arma::vec& sensitivity) const = 0;
  /// If false, `tangent` and `adjoint` must not be called.
  [[nodiscard]] virtual bool has_derivatives() const { return true; }
};

class ErrorLaw;

/// What is observed at one time. Times with the same sites share one network, so a method may keep
/// what it derives from a network until the pointer changes.
struct Network {
  std::shared_ptr<const ObservationOperator> observe;
  Covariance error;
  arma::mat positions;  ///< One column per observation; empty if they have no place.
  std::shared_ptr<const ErrorLaw>
      law{};  ///< For the built-in methods. Null if the errors are normal.
};

struct Observations {
  std::shared_ptr<const Network> network;
  arma::vec values;
};

/// What holds for all networks of an experiment, so that a method can refuse before it starts.
struct NetworkTraits {
  bool linear = true;
  bool correlated = false;
  bool located = true;
  bool differentiable = true;
  std::size_t most_observations = 0;  ///< At one time.
  bool interpolates =
      false;  ///< Whether each observation is of a variable, or of a mean of neighbours.
};

}  // namespace dasim
