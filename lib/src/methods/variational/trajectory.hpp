#pragma once

#include <vector>

#include "methods/variational/background.hpp"
#include "methods/variational/linearization.hpp"
#include "methods/variational/window_method.hpp"

namespace dasim {

/// How the states at a window's observation times, one column each, depend on the control variable.
class Trajectory {
 public:
  virtual ~Trajectory() = default;

  [[nodiscard]] virtual std::size_t control_size() const = 0;
  /// Whether the tangent is the exact derivative of `run`, and not an approximation.
  [[nodiscard]] virtual bool is_exact() const = 0;

  virtual arma::mat run(const arma::vec& control) = 0;
  /// The tangent and the adjoint are both linearized about the last run.
  [[nodiscard]] virtual arma::mat tangent(const arma::vec& change) const = 0;
  [[nodiscard]] virtual arma::vec adjoint(const arma::mat& sensitivities) const = 0;

  /// Stores the trajectory of this control in the window.
  virtual void adopt(const arma::vec& control, Window& window) = 0;
};

/// 4D-Var: the model carries an increment at the window's start. Under a weak constraint the
/// control also holds the error of each step, in units of the root of the model's noise.
class ModelTrajectory final : public Trajectory {
 public:
  struct Design {
    Dynamics* dynamics;
    Dynamics* linear_dynamics;  ///< For the tangent and adjoint: `dynamics`, or a cheaper model.
    bool weak;
    double most_bytes;  ///< For the model's records.
  };

  /// The window and the background must outlive this object.
  ModelTrajectory(const Window& window, const Background& background, const Design& design);

  [[nodiscard]] std::size_t control_size() const override;
  [[nodiscard]] bool is_exact() const override {
    return design_.linear_dynamics == design_.dynamics;
  }
  arma::mat run(const arma::vec& control) override;
  [[nodiscard]] arma::mat tangent(const arma::vec& change) const override;
  [[nodiscard]] arma::vec adjoint(const arma::mat& sensitivities) const override;
  void adopt(const arma::vec& control, Window& window) override;

 private:
  [[nodiscard]] arma::vec first_increment(const arma::vec& control) const;
  [[nodiscard]] arma::mat step_errors(const arma::vec& control) const;
  template <typename Step>
  arma::mat carry(arma::vec x, const arma::mat& errors, const Step& step) const;

  const Window* window_;
  const Background* background_;
  Design design_;
  std::vector<Linearization> pieces_;  // One per leg, or one per step under a weak constraint.
  std::vector<std::size_t> leg_ends_;  // How many pieces lie before the end of each leg.
  arma::mat forcing_;                  // The background's model error, a column per step.
};

/// 3D-Var and 3D-FGAT: one increment holds throughout the window. 3D-Var adds it to the state at
/// one time, and 3D-FGAT to the first guess at each observation's own time.
class PersistentTrajectory final : public Trajectory {
 public:
  PersistentTrajectory(const Window& window, const Background& background, Dynamics& dynamics,
                       std::size_t anchor, bool at_own_times)
      : window_(&window),
        background_(&background),
        dynamics_(&dynamics),
        anchor_(anchor),
        at_own_times_(at_own_times) {}

  [[nodiscard]] std::size_t control_size() const override { return background_->control_size(); }
  [[nodiscard]] bool is_exact() const override {
    return !at_own_times_ || anchor_ + 1 == window_->legs.size();
  }
  arma::mat run(const arma::vec& control) override;
  [[nodiscard]] arma::mat tangent(const arma::vec& change) const override {
    return arma::repmat(background_->increment(change), 1, window_->legs.size());
  }
  [[nodiscard]] arma::vec adjoint(const arma::mat& sensitivities) const override {
    return background_->transposed(arma::sum(sensitivities, 1));
  }
  void adopt(const arma::vec& control, Window& window) override;

 private:
  [[nodiscard]] arma::mat rerun(const arma::vec& control) const;

  const Window* window_;
  const Background* background_;
  Dynamics* dynamics_;
  std::size_t anchor_;  // The leg at whose end the increment enters the model.
  bool at_own_times_;
};

}  // namespace dasim
