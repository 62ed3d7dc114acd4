#include "methods/variational/trajectory.hpp"

#include <algorithm>
#include <cmath>

namespace dasim {
namespace {

void store_ends(const arma::mat& states, Window& window) {
  for (std::size_t i = 0; i < window.legs.size(); ++i) window.legs[i].end = states.col(i);
}

}  // namespace

// If all records fit into memory, all are kept. Otherwise half the memory keeps the first ones, and
// the other half is used to recompute the rest.
ModelTrajectory::ModelTrajectory(const Window& window, const Background& background,
                                 const Design& design)
    : window_(&window), background_(&background), design_(design) {
  const Model& linear = design.linear_dynamics->model();
  std::vector<Cycle> stretches;
  std::size_t total = 0;
  for (const Leg& leg : window.legs) {
    Cycle cycle = leg.cycle;
    if (design.weak) {
      for (std::size_t step = 0; step < cycle.steps; ++step) {
        stretches.push_back(design.dynamics->single_step(cycle, step));
      }
      forcing_ = arma::join_rows(
          forcing_, leg.forcing.is_empty() ? arma::mat(linear.size(), cycle.steps) : leg.forcing);
    } else {
      cycle.steps = static_cast<std::size_t>(std::lround(
          static_cast<double>(cycle.steps) * design.dynamics->model().dt() / linear.dt()));
      stretches.push_back(cycle);
    }
    total += cycle.steps;
    leg_ends_.push_back(stretches.size());
  }
  const auto fitting = static_cast<std::size_t>(
      design.most_bytes / static_cast<double>(sizeof(double) * linear.record_size()));
  std::size_t room = total <= fitting ? total : fitting / 2;
  pieces_.reserve(stretches.size());
  for (const Cycle& stretch : stretches) {
    const bool keep = stretch.steps <= room;
    if (keep) room -= stretch.steps;
    pieces_.emplace_back(*design.linear_dynamics, stretch, std::max<std::size_t>(1, fitting / 2),
                         keep);
  }
}

std::size_t ModelTrajectory::control_size() const {
  return background_->control_size() + forcing_.n_elem;
}

arma::vec ModelTrajectory::first_increment(const arma::vec& control) const {
  return background_->increment(control.head(background_->control_size()));
}

arma::mat ModelTrajectory::step_errors(const arma::vec& control) const {
  if (forcing_.is_empty()) return forcing_;
  return design_.dynamics->noise().colour(
      arma::reshape(control.tail(forcing_.n_elem), arma::size(forcing_)));
}

template <typename Step>
arma::mat ModelTrajectory::carry(arma::vec x, const arma::mat& errors, const Step& step) const {
  arma::mat ends(x.n_elem, leg_ends_.size(), arma::fill::none);
  std::size_t piece = 0;
  for (std::size_t leg = 0; leg < leg_ends_.size(); ++leg) {
    for (; piece < leg_ends_[leg]; ++piece) {
      step(piece, x);
      if (design_.weak) x += errors.col(piece);
    }
    ends.col(leg) = x;
  }
  return ends;
}

// A cheaper model is linearized about its own path from the start of each leg.
arma::mat ModelTrajectory::run(const arma::vec& control) {
  return carry(window_->start + first_increment(control), forcing_ + step_errors(control),
               [&](std::size_t piece, arma::vec& x) {
                 if (is_exact()) {
                   pieces_[piece].advance(x);
                   return;
                 }
                 arma::vec cheap = x;
                 pieces_[piece].advance(cheap);
                 design_.dynamics->advance(x, window_->legs[piece].cycle);
               });
}

arma::mat ModelTrajectory::tangent(const arma::vec& change) const {
  return carry(first_increment(change), step_errors(change),
               [&](std::size_t piece, arma::vec& x) { pieces_[piece].tangent(x); });
}

// Lawless's adjoint equations, with the sign that makes the multipliers gradients.
arma::vec ModelTrajectory::adjoint(const arma::mat& sensitivities) const {
  arma::vec lambda(sensitivities.n_rows, arma::fill::zeros);
  arma::mat after_steps(arma::size(forcing_), arma::fill::none);
  std::size_t piece = pieces_.size();
  for (std::size_t leg = leg_ends_.size(); leg-- > 0;) {
    lambda += sensitivities.col(leg);
    while (piece > (leg == 0 ? 0 : leg_ends_[leg - 1])) {
      --piece;
      if (design_.weak) after_steps.col(piece) = lambda;
      pieces_[piece].adjoint(lambda);
    }
  }
  if (forcing_.is_empty()) return background_->transposed(lambda);
  return arma::join_cols(background_->transposed(lambda),
                         arma::vectorise(design_.dynamics->noise().colour(after_steps)));
}

void ModelTrajectory::adopt(const arma::vec& control, Window& window) {
  store_ends(run(control), window);
  window.start += first_increment(control);
  const arma::mat forcing = forcing_ + step_errors(control);
  for (std::size_t i = 0; design_.weak && i < window.legs.size(); ++i) {
    Leg& leg = window.legs[i];
    if (leg.cycle.steps > 0) {
      leg.forcing = forcing.cols(leg_ends_[i] - leg.cycle.steps, leg_ends_[i] - 1);
    }
  }
}

arma::mat PersistentTrajectory::run(const arma::vec& control) {
  if (at_own_times_) return rerun(control);
  return arma::repmat(window_->legs[anchor_].end + background_->increment(control), 1,
                      window_->legs.size());
}

void PersistentTrajectory::adopt(const arma::vec& control, Window& window) {
  store_ends(rerun(control), window);
}

// Up to the anchor the increment is added to the background; from there on the model carries it.
arma::mat PersistentTrajectory::rerun(const arma::vec& control) const {
  arma::mat states = tangent(control);
  for (std::size_t i = 0; i < states.n_cols; ++i) {
    if (i <= anchor_ || control.is_zero()) {
      states.col(i) += window_->legs[i].end;
    } else {
      arma::vec state = states.col(i - 1);
      dynamics_->advance(state, window_->legs[i].cycle);
      states.col(i) = state;
    }
  }
  return states;
}

}  // namespace dasim
