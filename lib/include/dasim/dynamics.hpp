#pragma once

#include <armadillo>
#include <functional>
#include <utility>

#include "dasim/covariance.hpp"
#include "dasim/model.hpp"
#include "dasim/random.hpp"

namespace dasim {

/// The stretch of model steps that leads up to one observation time.
struct Cycle {
  std::size_t number = 0;  ///< From 1.
  double start_time = 0;
  std::size_t steps = 0;              ///< 0 for observations at the initial time.
  std::size_t observation_count = 0;  ///< How many observations come at its end.
  bool last = false;                  ///< Whether the run ends with it.
};

/// A model with its additive noise, as one run uses it. Counts the work done.
class Dynamics {
 public:
  /// Does what Model::advance does, perhaps on several processors.
  using Stepper = std::function<void(arma::mat& states, double time, std::size_t steps)>;

  /// The model and the noise must outlive this object.
  Dynamics(const Model& model, const Covariance& noise, Stepper stepper = {})
      : model_(&model), noise_(&noise), stepper_(std::move(stepper)), noisy_(!noise.is_zero()) {}

  [[nodiscard]] const Model& model() const { return *model_; }
  /// The covariance added by each model step.
  [[nodiscard]] const Covariance& noise() const { return *noise_; }
  [[nodiscard]] double time_at(const Cycle& cycle, std::size_t step) const {
    return cycle.start_time + (static_cast<double>(step) * model_->dt());
  }

  /// One step of the cycle, as a cycle of its own.
  [[nodiscard]] Cycle single_step(const Cycle& cycle, std::size_t step) const {
    return {cycle.number, time_at(cycle, step), 1, cycle.observation_count};
  }
  [[nodiscard]] bool is_noisy() const { return noisy_; }

  void advance(arma::mat& states, const Cycle& cycle);
  /// Adds a draw of the noise to each column after every step. The columns are the members from
  /// `first_member` on.
  void advance_with_noise(arma::mat& states, const Cycle& cycle, const RandomSource& random,
                          Purpose purpose, std::size_t first_member = 0);
  /// Each calls the Model function of the same name, and counts the steps.
  void advance_recording(arma::vec& state, arma::mat& record, double time);
  void advance_tangent(const arma::mat& record, arma::mat& directions, double time);
  void advance_adjoint(const arma::mat& record, arma::vec& sensitivity, double time);

  /// Steps so far, summed over states, tangent directions and sensitivities.
  [[nodiscard]] std::size_t steps_taken() const { return steps_taken_; }
  /// Adds steps that another model took for this run.
  void count_steps(std::size_t steps) { steps_taken_ += steps; }

 private:
  const Model* model_;
  const Covariance* noise_;
  Stepper stepper_;
  bool noisy_;
  std::size_t steps_taken_ = 0;
};

}  // namespace dasim
