#pragma once

#include <armadillo>
#include <string>
#include <vector>

#include "dasim/geometry.hpp"
#include "dasim/random.hpp"

namespace dasim {

/// A run of state variables that is scored on its own, such as temperature.
struct Field {
  std::string name;
  std::size_t first = 0;
  std::size_t size = 0;
  double scale = 1;  ///< A typical variation, by which fields in different units are compared.
};

/// A deterministic discrete-time model. Threads share one instance.
class Model {
 public:
  virtual ~Model() = default;

  [[nodiscard]] virtual std::size_t size() const = 0;
  [[nodiscard]] virtual double dt() const = 0;
  /// Advances every column, each independently of the others, from the given time.
  virtual void advance(arma::mat& states, double time, std::size_t steps) const = 0;
  /// A spun-up state, for experiments that give no initial mean.
  [[nodiscard]] virtual arma::vec typical_state(Random& random) const = 0;

  [[nodiscard]] virtual std::vector<Field> fields() const { return {{"x", 0, size()}}; }
  /// Null if distances between variables have no meaning.
  [[nodiscard]] virtual const Geometry* geometry() const { return nullptr; }
  [[nodiscard]] virtual bool is_linear() const { return false; }

  /// Further quantities that can be observed. Each is affine in the state, and lies on the nodes of
  /// the first field.
  [[nodiscard]] virtual std::vector<std::string> derived_fields() const { return {}; }
  /// The derived fields of every column, one field below the other.
  [[nodiscard]] virtual arma::mat derive(const arma::mat& states) const {
    return arma::zeros(0, states.n_cols);
  }
  /// Multiplies by the transpose of the linear part of `derive`.
  [[nodiscard]] virtual arma::vec derive_adjoint(const arma::vec& /*sensitivity*/) const {
    return arma::zeros(size());
  }

  [[nodiscard]] virtual bool has_tangent() const { return false; }
  [[nodiscard]] virtual bool has_adjoint() const { return false; }
  /// How many numbers the tangent and adjoint need to know of one step. By default, the record of a
  /// step is the state before that step.
  [[nodiscard]] virtual std::size_t record_size() const { return size(); }
  /// Takes one step for each column of the record, and stores the step's record in that column.
  virtual void advance_recording(arma::vec& state, arma::mat& record, double time) const;
  /// Multiplies by the exact Jacobian of the recorded steps, which began at the given time.
  virtual void advance_tangent(const arma::mat& record, arma::mat& directions, double time) const;
  /// Multiplies by the transpose of the Jacobian of the recorded steps.
  virtual void advance_adjoint(const arma::mat& record, arma::vec& sensitivity, double time) const;

 protected:
  /// The state after running for the duration, which should be enough to reach the attractor.
  [[nodiscard]] arma::vec spun_up(arma::vec state, double duration) const;
};

/// Each variable's Field::scale.
arma::vec variable_scales(const Model& model);

}  // namespace dasim
