#include <algorithm>
#include <cmath>

#include "core/options/conditions.hpp"
#include "core/record.hpp"
#include "methods/ensemble/initial_ensemble.hpp"
#include "methods/registry.hpp"
#include "numerics/sample.hpp"
#include "numerics/symmetric.hpp"
#include "observations/error_law.hpp"

namespace dasim {
namespace {

// Evenly spaced points with one random offset (Kitagawa 1996). The parents come in order.
arma::uvec systematic_parents(const arma::vec& weights, double offset) {
  const auto count = static_cast<double>(weights.n_elem);
  arma::uvec parents(weights.n_elem);
  arma::uword parent = 0;
  double covered = weights[0];
  for (arma::uword j = 0; j < parents.n_elem; ++j) {
    while (covered * count <= static_cast<double>(j) + offset && parent + 1 < weights.n_elem) {
      covered += weights[++parent];
    }
    parents[j] = parent;
  }
  return parents;
}

arma::uvec with_siblings(const arma::uvec& parents) {
  arma::uvec children(parents.n_elem, arma::fill::zeros);
  for (const arma::uword parent : parents) ++children[parent];
  return arma::find(children(parents) > 1);
}

// The bootstrap filter (Gordon et al. 1993), regularized as by Musso et al. (2001).
class ParticleFilter final : public Method {
 public:
  ParticleFilter(const Settings& settings, const Problem& problem)
      : problem_(problem),
        initial_(settings, problem),
        resample_below_(problem.wants_sample ? 2 : settings.real("resample_below")),
        regularization_(settings.real("regularization")) {}

  void start(const Prior& prior) override {
    particles_ = initial_.from(prior);
    make_weights_equal();
    refresh_estimate();
  }

  void forecast(const Cycle& cycle) override {
    problem_.dynamics->advance_with_noise(particles_, cycle, problem_.random,
                                          Purpose::member_noise);
    refresh_estimate();
  }

  // The estimate is taken before resampling, because resampling would only add noise to it.
  Innovation analyze(const Cycle& cycle, const Observations& observations) override {
    const Covariance& error = observations.network->error;
    arma::mat misfits = observations.network->observe->apply(particles_);
    const bool normal = !observations.network->law;
    if (!normal) log_weights_ += arma::sum(log_likelihoods(observations, misfits)).t();
    misfits.each_col() -= observations.values;
    const Sample predicted = weighted(misfits);
    Innovation innovation{-predicted.mean, arma::sum(arma::square(predicted.deviations), 1)};

    if (normal) log_weights_ -= arma::sum(arma::square(error.whiten(std::move(misfits)))).t() / 2;
    const double largest = log_weights_.max();
    if (!std::isfinite(largest) || log_weights_.has_nan()) {
      throw Divergence("the weights overflowed");
    }
    weights_ = arma::exp(log_weights_ - largest);
    const double sum = arma::accu(weights_);
    weights_ /= sum;
    log_weights_ -= largest + std::log(sum);
    innovation.log_likelihood =
        largest + std::log(sum) +
        (normal ? gaussian_log_density(error.size(), error.log_determinant(), 0) : 0);
    const double effective_size = 1 / arma::dot(weights_, weights_);
    innovation.effective_size = effective_size;

    estimate_.equal_weights = false;
    refresh_estimate();
    if (effective_size <= resample_below_ * static_cast<double>(weights_.n_elem)) resample(cycle);
    return innovation;
  }

  bool persist(Archive& archive) override {
    Record::transfer(archive, [&](Record& record) {
      record("particles", particles_)("weights", weights_)("log_weights", log_weights_)(
          "equal_weights", estimate_.equal_weights);
    });
    return true;
  }

  [[nodiscard]] const Estimate& estimate() const override { return estimate_; }

  [[nodiscard]] arma::mat covariance_with(const arma::uvec& variables) const override {
    const arma::mat root = weighted(particles_).deviations;
    return root * root.rows(variables).t();
  }

 private:
  // The weighted mean, with a root of the unbiased weighted covariance as the deviations.
  [[nodiscard]] Sample weighted(const arma::mat& columns) const {
    Sample sample(columns);
    const arma::vec shift = sample.deviations * weights_;
    sample.mean += shift;
    sample.deviations.each_col() -= shift;
    const double unbiased = std::max(arma::dot(weights_, 1 - weights_), arma::datum::eps);
    sample.deviations.each_row() %= arma::sqrt(weights_ / unbiased).t();
    return sample;
  }

  // Copies of one particle are scattered by a kernel of Scott's bandwidth times the regularization.
  void resample(const Cycle& cycle) {
    Random random = problem_.random.stream(Purpose::resampling, cycle.number);
    const arma::uvec parents = systematic_parents(weights_, random.uniform());
    arma::mat root = weighted(particles_).deviations;
    particles_ = particles_.cols(parents).eval();
    make_weights_equal();
    if (regularization_ == 0) return;
    const double bandwidth = std::pow(root.n_cols, -1 / (static_cast<double>(root.n_rows) + 4));
    if (root.n_rows < root.n_cols) root = semidefinite_cholesky(root * root.t());
    const arma::uvec copies = with_siblings(parents);
    particles_.cols(copies) +=
        regularization_ * bandwidth * root * random.normal(root.n_cols, copies.n_elem);
  }

  void make_weights_equal() {
    const auto count = static_cast<double>(particles_.n_cols);
    weights_ = arma::vec(particles_.n_cols, arma::fill::value(1 / count));
    log_weights_ = arma::vec(particles_.n_cols, arma::fill::value(-std::log(count)));
    estimate_.equal_weights = true;
  }

  void refresh_estimate() {
    const Sample sample = weighted(particles_);
    estimate_.mean = sample.mean;
    estimate_.variance = arma::sum(arma::square(sample.deviations), 1);
    estimate_.members = &particles_;
  }

  Problem problem_;
  InitialEnsemble initial_;
  double resample_below_;
  double regularization_;
  arma::mat particles_;
  arma::vec weights_;
  arma::vec log_weights_;
  Estimate estimate_;
};

}  // namespace

MethodEntry pf_method() {
  const Options own = {
      {.key = "resample_below",
       .help = "resample when the effective size falls to this share of the members",
       .fallback = 0.5,
       .range = between(0, 1)},
      {.key = "regularization",
       .help =
           "scatters the copies of a particle by this times N^(-1 / (n + 4)) standard deviations",
       .fallback = 1.0,
       .range = at_least(0),
       .effective = unless_equal("resample_below", {0.0})}};
  return {.name = "pf",
          .summary = "Bootstrap particle filter with systematic resampling (Gordon et al. 1993)",
          .options = InitialEnsemble::options(1000) + own,
          .make = construct_method<ParticleFilter>,
          .starter = {{"members", {2000}}},
          .traits = {.ensemble = true}};
}

}  // namespace dasim
