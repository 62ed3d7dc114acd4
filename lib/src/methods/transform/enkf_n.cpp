#include <cmath>

#include "methods/ensemble/ensemble_filter.hpp"
#include "methods/ensemble/ensemble_space.hpp"
#include "methods/registry.hpp"

namespace dasim {
namespace {

// The factor L on the prior deviations that minimizes the dual cost (Bocquet et al. 2015),
//   J(z) = d' (I + z S S')^-1 d + e / z + c ln z,   z = L^2.
double finite_size_scale(const EnsembleSpace& space, double members, double confidence) {
  const arma::vec& lambda = space.lambda();
  // Moves the mode of the hyperprior towards 1 as the observations lose their weight.
  const double unconstrained = 1 - (arma::accu(lambda / (1 + lambda)) / members);
  const double e0 = (members + 1) / members;
  const double c0 = members / (members - 1);
  const double correction = std::pow(e0 / c0, unconstrained / 2);
  const double e = confidence * e0 / correction;
  const double c = confidence * c0 * correction;

  const auto falling = [&](double z) {  // Whether z^2 dJ/dz is negative.
    const double fit =
        arma::accu(arma::square(z * space.projected_innovation() / (1 + z * lambda)));
    return (c * z) - e < fit;
  };
  // J falls up to the hyperprior's mode; the first minimum beyond it is the one wanted.
  double low = e / c;
  double high = low;
  while (falling(high)) {
    low = high;
    high *= 1.2;
  }
  for (int halving = 0; halving < 50; ++halving) {
    const double middle = (low + high) / 2;
    (falling(middle) ? low : high) = middle;
  }
  return std::sqrt(high);
}

class EnkfN final : public EnsembleFilter {
 public:
  EnkfN(const Settings& settings, const Problem& problem)
      : EnsembleFilter(settings, problem), confidence_(settings.real("confidence")) {}

 private:
  void update(Sample& state, const Sample& predicted, const Observations& observations,
              const Cycle& /*cycle*/) override {
    EnsembleSpace space(predicted, observations);
    const double scale = finite_size_scale(space, static_cast<double>(state.size()), confidence_);
    state.deviations *= scale;
    space.scale_prior(scale);
    space.apply_square_root(state);
  }

  double confidence_;
};

}  // namespace

MethodEntry enkf_n_method() {
  const Options own = {{.key = "confidence",
                        .help = "larger values hold the estimated inflation nearer to 1",
                        .fallback = 1.0,
                        .range = above(0)}};
  return {
      .name = "enkf-n",
      .summary = "Finite-size filter: an ETKF that estimates its inflation (Bocquet et al. 2015)",
      .options = EnsembleFilter::options() + own,
      .make = construct_method<EnkfN>,
      .traits = {.ensemble = true, .deterministic = true}};
}

}  // namespace dasim
