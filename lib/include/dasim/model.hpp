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
  /// Those quantities of every column, one below the other.
  [[nodiscard]] virtual arma::mat derive(const arma::mat& states) const {
    return arma::zeros(0, states.n_cols);
  }

  [[nodiscard]] virtual bool has_tangent() const { return false; }
  /// Advances the state by one step, and the directions by that step's exact Jacobian.
  virtual void step_with_tangent(arma::vec& /*state*/, arma::mat& /*directions*/,
                                 double /*time*/) const {
    throw std::logic_error("this model has no tangent");
  }

 protected:
  /// The state after the given time, by when it should lie on the attractor.
  [[nodiscard]] arma::vec spun_up(arma::vec state, double duration) const;
};

/// Each variable's Field::scale.
arma::vec variable_scales(const Model& model);

}  // namespace dasim
