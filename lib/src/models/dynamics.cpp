#include "dasim/dynamics.hpp"

#include <vector>

#include "parallel/threads.hpp"

namespace dasim {

void Dynamics::advance(arma::mat& states, const Cycle& cycle) {
  if (cycle.steps == 0) return;
  if (stepper_) {
    stepper_(states, cycle.start_time, cycle.steps);
  } else {
    model_->advance(states, cycle.start_time, cycle.steps);
  }
  steps_taken_ += cycle.steps * states.n_cols;
}

void Dynamics::advance_with_noise(arma::mat& states, const Cycle& cycle, const RandomSource& random,
                                  Purpose purpose, std::size_t first_member) {
  if (!noisy_) {
    advance(states, cycle);
    return;
  }
  std::vector<Random> streams;
  streams.reserve(states.n_cols);
  for (std::size_t j = 0; j < states.n_cols; ++j) {
    streams.push_back(random.stream(purpose, cycle.number, first_member + j));
  }
  for (std::size_t step = 0; step < cycle.steps; ++step) {
    advance(states, single_step(cycle, step));
    share_work(states.n_cols, grain_for(30 * states.n_rows),
               [&](std::size_t first, std::size_t end) {
                 for (std::size_t j = first; j < end; ++j) {
                   states.col(j) += noise_->colour(streams[j].normal(states.n_rows));
                 }
               });
  }
}

void Dynamics::advance_recording(arma::vec& state, arma::mat& record, double time) {
  model_->advance_recording(state, record, time);
  steps_taken_ += record.n_cols;
}

void Dynamics::advance_tangent(const arma::mat& record, arma::mat& directions, double time) {
  model_->advance_tangent(record, directions, time);
  steps_taken_ += record.n_cols * directions.n_cols;
}

void Dynamics::advance_adjoint(const arma::mat& record, arma::vec& sensitivity, double time) {
  model_->advance_adjoint(record, sensitivity, time);
  steps_taken_ += record.n_cols;
}

}  // namespace dasim
