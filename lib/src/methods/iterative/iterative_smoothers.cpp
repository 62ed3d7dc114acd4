#include <fmt/format.h>
#include <cmath>
#include <numeric>

#include "core/limits.hpp"
#include "methods/bounds.hpp"
#include "methods/ensemble/scalar_observations.hpp"
#include "methods/iterative/member_weights.hpp"
#include "methods/registry.hpp"
#include "methods/transform/local_analysis.hpp"
#include "methods/transform/point_blocks.hpp"
#include "methods/variational/ensemble_window.hpp"

namespace dasim {
namespace {

// Iterates on the members at a window's start, and runs the model and the operator anew each time.
// With localization, each point has member weights of its own, from the observations near it.
class IterativeSmoother : public EnsembleWindowMethod {
 public:
  IterativeSmoother(const Settings& settings, const Problem& problem)
      : EnsembleWindowMethod(settings, problem),
        localizer(settings, problem),
        perturbs(settings.text("flavour") == "perturbed"),
        bounds_(settings, problem.dynamics->model().fields()) {
    localizer.require_uncorrelated_errors(settings, problem);
    require_eigenproblem(settings, "members", settings.count("members"));
    require_room(
        settings, "members",
        (6 + static_cast<double>(localizer.active() ? problem.dynamics->model().size() : 0)) *
            std::pow(settings.count("members"), 2));
  }

  static Options options() {
    const Options own = {
        {.key = "iterations",
         .type = Type::integer,
         .help = "analyses of each window, each with a run of the ensemble",
         .fallback = 4,
         .range = between(1, 1e4)},
        {.key = "flavour",
         .type = Type::text,
         .help = "perturb the observations, or transform the members by the symmetric root",
         .fallback = "perturbed",
         .choices = {"perturbed", "sqrt"}}};
    return EnsembleWindowMethod::options() + own + taper_options() + Bounds::options();
  }

 protected:
  using Weights = std::vector<arma::mat>;  // For each point, or one for all.

  // Empty for the square-root flavour.
  [[nodiscard]] arma::mat perturbations(const Window& window, std::size_t count,
                                        std::size_t draw) const {
    if (!perturbs) return {};
    const std::size_t cycle = window.legs.back().cycle.number;
    RandomSource source = problem().random;
    if (draw > 0) source.seed = source.stream(Purpose::perturbed_observations, 0, draw).bits();
    return centred_perturbations(count, window.start.n_cols, source, cycle);
  }

  // Improves the weights, with the errors' variance times the factor, and sets the window's start.
  void step(Window& window, const Sample& prior, Weights& weights, const Predictions& predicted,
            const arma::mat& perturbations, double factor) {
    const std::vector<PointBlocks::Block>& points = points_of(window, predicted.innovations.n_elem);
    weights.resize(points.size(), arma::eye(prior.size(), prior.size()));
    for (std::size_t i = 0; i < points.size(); ++i) {
      const auto& [variables, places, near, tapers] = points[i];
      const arma::uvec own(variables);
      if (!near.is_empty()) {
        const arma::vec roots = arma::sqrt(tapers / factor);
        improve_member_weights(weights[i],
                               predicted.deviations.rows(near).eval().each_col() % roots,
                               predicted.innovations(near) % roots,
                               perturbs ? arma::mat(perturbations.rows(near)) : arma::mat());
      }
      window.start.rows(own) =
          (prior.deviations.rows(own) * weights[i]).eval().each_col() + prior.mean(own);
    }
  }

  void run_again(Window& window, bool for_good) {
    if (for_good) {
      const arma::mat turn = rotation(window);
      Sample state(std::move(window.start));
      state.inflate(inflation());
      if (!turn.is_empty()) state.deviations *= turn;
      window.start = std::move(state).to_members();
    }
    if (!window.start.is_finite()) throw Divergence("a member overflowed during the iterations");
    if (bounds_.any()) bounds_.impose(window.start);
    rerun(window);
  }

  Localizer localizer;
  bool perturbs;

 private:
  // A member meets the same model noise in every run.
  void advance(arma::mat& states, const Cycle& cycle) override {
    problem().dynamics->advance_with_noise(states, cycle, problem().random, Purpose::member_noise);
  }

  const std::vector<PointBlocks::Block>& points_of(const Window& window, std::size_t observations) {
    if (!localizer.active()) {
      std::vector<arma::uword> all(window.start.n_rows);
      std::iota(all.begin(), all.end(), 0);
      return whole_ = {{all,
                        {},
                        arma::regspace<arma::uvec>(0, observations - 1),
                        arma::ones(observations)}};
    }
    PointBlocks& points = points_ ? *points_ : points_.emplace(problem().dynamics->model(), 1);
    if (localizer.turn_to(joint_network(window))) points.weigh(localizer);
    return points.blocks();
  }

  Bounds bounds_;
  std::optional<PointBlocks> points_;
  std::vector<PointBlocks::Block> whole_;
};

// Emerick and Reynolds (2013): the same observations are assimilated several times, with their
// errors' variance multiplied by factors whose reciprocals add up to 1.
class EsMda final : public IterativeSmoother {
 public:
  EsMda(const Settings& settings, const Problem& problem)
      : IterativeSmoother(settings, problem),
        factors_(
            settings.has("factors")
                ? settings.reals("factors")
                : arma::vec(settings.count("iterations"),
                            arma::fill::value(static_cast<double>(settings.count("iterations"))))) {
    const double sum = arma::accu(1 / factors_);
    if (std::abs(sum - 1) > 1e-3) {
      settings.refuse("factors",
                      fmt::format("must have reciprocals that add up to 1, not to {:.4g}", sum));
    }
    factors_ *= sum;
  }

 private:
  std::optional<Minimization> solve(Window& window) override {
    for (arma::uword k = 0; k < factors_.n_elem; ++k) {
      const Predictions predicted(window);
      Sample prior(window.start);
      if (localizer.active() && !perturbs) {
        // The LETKF's kernel does the same as a step at each point.
        if (localizer.turn_to(joint_network(window))) tapers_ = localizer.state_weights();
        const arma::vec scales(
            predicted.innovations.n_elem,
            arma::fill::value(1 / std::sqrt(factors_[k] * prior.degrees_of_freedom())));
        LocalAnalysis(predicted.deviations, predicted.innovations, scales).apply(prior, tapers_);
        window.start = std::move(prior).to_members();
      } else {
        Weights weights;
        step(window, prior, weights, predicted,
             perturbations(window, predicted.innovations.n_elem, k), factors_[k]);
      }
      run_again(window, k + 1 == factors_.n_elem);
    }
    return std::nullopt;
  }

  arma::vec factors_;
  BlockWeights tapers_;
};

// Raanes et al. (2019): every step starts from the same prior, with the same perturbations.
class Enrml final : public IterativeSmoother {
 public:
  Enrml(const Settings& settings, const Problem& problem)
      : IterativeSmoother(settings, problem), iterations_(settings.count("iterations")) {}

 private:
  std::optional<Minimization> solve(Window& window) override {
    const Sample prior(window.start);
    Weights weights;
    for (std::size_t k = 0; k < iterations_; ++k) {
      const Predictions predicted(window);
      step(window, prior, weights, predicted,
           perturbations(window, predicted.innovations.n_elem, 0), 1);
      run_again(window, k + 1 == iterations_);
    }
    return std::nullopt;
  }

  std::size_t iterations_;
};

}  // namespace

MethodEntry es_mda_method() {
  Options options = IterativeSmoother::options();
  std::ranges::find(options, "iterations", &Option::key)->group = "steps";
  options.push_back({.key = "factors",
                     .type = Type::reals,
                     .help = "on the errors' variance in each step; without it, all equal",
                     .range = at_least(1),
                     .group = "steps"});
  return {
      .name = "es-mda",
      .summary = "Ensemble smoother with multiple data assimilation (Emerick and Reynolds 2013)",
      .options = options,
      .make = construct_method<EsMda>,
      .starter = {{"flavour", {"sqrt"}}},
      .traits = {.ensemble = true, .localizes = true, .window = true}};
}

MethodEntry enrml_method() {
  return {.name = "enrml",
          .summary =
              "Ensemble randomized maximum likelihood, an iterative smoother (Raanes et al. 2019)",
          .options = IterativeSmoother::options(),
          .make = construct_method<Enrml>,
          .starter = {{"inflation", {1.1}}},
          .traits = {.ensemble = true, .localizes = true, .window = true}};
}

}  // namespace dasim
