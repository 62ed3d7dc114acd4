#include "methods/variational/linearization.hpp"

#include <algorithm>

namespace dasim {

Linearization::Linearization(Dynamics& dynamics, const Cycle& stretch, std::size_t most_steps,
                             bool may_keep)
    : dynamics_(&dynamics), stretch_(stretch), most_steps_(most_steps) {
  if (may_keep) record_.set_size(dynamics.model().record_size(), stretch.steps);
}

void Linearization::advance(arma::vec& state) {
  if (record_.is_empty()) {
    start_ = state;
    dynamics_->advance(state, stretch_);
  } else {
    dynamics_->advance_recording(state, record_, stretch_.start_time);
  }
}

void Linearization::tangent(arma::vec& change) const {
  if (!record_.is_empty()) {
    dynamics_->advance_tangent(record_, change, stretch_.start_time);
    return;
  }
  arma::vec state = start_;
  for (std::size_t first = 0; first < stretch_.steps; first += most_steps_) {
    const Cycle steps = part(first, std::min(most_steps_, stretch_.steps - first));
    dynamics_->advance_tangent(record_of(state, steps), change, steps.start_time);
  }
}

void Linearization::adjoint(arma::vec& sensitivity) const {
  if (!record_.is_empty()) {
    dynamics_->advance_adjoint(record_, sensitivity, stretch_.start_time);
  } else if (stretch_.steps > 0) {
    reverse(start_, 0, stretch_.steps, sensitivity);
  }
}

Cycle Linearization::part(std::size_t first, std::size_t steps) const {
  return {stretch_.number, dynamics_->time_at(stretch_, first), steps};
}

arma::mat Linearization::record_of(arma::vec& state, const Cycle& steps) const {
  arma::mat record(dynamics_->model().record_size(), steps.steps, arma::fill::none);
  dynamics_->advance_recording(state, record, steps.start_time);
  return record;
}

// Halving (Griewank 1992): memory and extra runs both grow as the logarithm of the steps.
void Linearization::reverse(arma::vec state, std::size_t first, std::size_t steps,
                            arma::vec& sensitivity) const {
  for (; steps > most_steps_; steps /= 2) {
    arma::vec middle = state;
    dynamics_->advance(middle, part(first, steps / 2));
    reverse(std::move(middle), first + (steps / 2), steps - (steps / 2), sensitivity);
  }
  dynamics_->advance_adjoint(record_of(state, part(first, steps)), sensitivity,
                             part(first, steps).start_time);
}

}  // namespace dasim
