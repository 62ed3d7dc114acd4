#include "methods/variational/hybrid_background.hpp"

#include <cmath>

#include "methods/requirements.hpp"
#include "numerics/sample.hpp"
#include "numerics/symmetric.hpp"
#include "space/neighbours.hpp"

namespace dasim {

HybridBackground::HybridBackground(const Settings& settings, const Problem& problem)
    : Background(settings, problem),
      model_(&problem.dynamics->model()),
      taper_(read_taper(settings)),
      weight_(settings.real("ensemble_weight")) {
  if (taper_) require_full_covariance_size(settings, problem);
}

Options HybridBackground::options() {
  return Options{
             {.key = "ensemble_weight",
              .help = "the share of the ensemble's covariance in B; the static one has the rest",
              .fallback = 0.5,
              .range = between(0, 1)}} +
         Background::options();
}

// A taper that is no correlation function has negative eigenvalues, which are dropped.
void HybridBackground::start(const Prior& prior) {
  Background::start(prior);
  taper_root_.ones(model_->size(), 1);
  if (!taper_) return;
  const TaperSpace space(*model_->geometry(), *taper_, model_->geometry()->coordinates);
  arma::mat taper(model_->size(), model_->size(), arma::fill::none);
  for (arma::uword j = 0; j < taper.n_cols; ++j) {
    for (arma::uword i = 0; i <= j; ++i) {
      taper(i, j) = taper(j, i) = taper_->weight(space.distance(i, space, j));
    }
  }
  const Eigensystem system(taper);
  const arma::uvec kept = arma::find(system.values > 1e-13 * system.values.max());
  taper_root_ = system.vectors.cols(kept) * arma::diagmat(arma::sqrt(system.values(kept)));
}

void HybridBackground::set_members(const std::vector<const arma::mat*>& members) {
  deviations_.clear();
  for (const arma::mat* at_one_time : members) {
    const Sample sample(*at_one_time);
    deviations_.emplace_back(std::sqrt(weight_ / sample.degrees_of_freedom()) * sample.deviations);
  }
}

std::size_t HybridBackground::control_size() const {
  return Background::control_size() + (taper_root_.n_cols * deviations_[0].n_cols);
}

arma::mat HybridBackground::increments(const arma::vec& control) const {
  const std::size_t own = Background::control_size();
  const arma::mat fields = taper_root_ * arma::reshape(control.tail(control.n_elem - own),
                                                       taper_root_.n_cols, deviations_[0].n_cols);
  arma::mat all = arma::repmat(std::sqrt(1 - weight_) * Background::increment(control.head(own)), 1,
                               deviations_.size());
  for (arma::uword t = 0; t < all.n_cols; ++t) all.col(t) += arma::sum(deviations_[t] % fields, 1);
  return all;
}

arma::vec HybridBackground::transposed_at_times(const arma::mat& sensitivities) const {
  arma::mat of_fields(arma::size(deviations_[0]), arma::fill::zeros);
  for (arma::uword t = 0; t < sensitivities.n_cols; ++t) {
    of_fields += deviations_[t].each_col() % sensitivities.col(t);
  }
  return arma::join_cols(
      std::sqrt(1 - weight_) * Background::transposed(arma::sum(sensitivities, 1)),
      arma::vectorise(taper_root_.t() * of_fields));
}

arma::mat EnsembleTrajectory::run(const arma::vec& control) {
  arma::mat states = tangent(control);
  for (arma::uword t = 0; t < states.n_cols; ++t) states.col(t) += window_->legs[t].end;
  return states;
}

void EnsembleTrajectory::adopt(const arma::vec& control, Window& window) {
  const arma::mat states = run(control);
  for (arma::uword t = 0; t < states.n_cols; ++t) window.legs[t].end = states.col(t);
}

}  // namespace dasim
