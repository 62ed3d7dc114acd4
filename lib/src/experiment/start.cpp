#include "experiment/start.hpp"

#include <fmt/format.h>

#include "core/digest.hpp"
#include "core/platform.hpp"
#include "core/registry.hpp"
#include "experiment/feed.hpp"
#include "io/matrix_cache.hpp"
#include "methods/registry.hpp"
#include "numerics/kernels/instructions.hpp"
#include "numerics/spans.hpp"
#include "parallel/blas.hpp"
#include "parallel/member_splitter.hpp"
#include "parallel/threads.hpp"
#include "scores/divergence.hpp"

namespace dasim {
namespace {

Start normal_start(const Scenario& scenario, const RandomSource& random) {
  Prior prior = scenario.prior;
  const std::size_t size = scenario.forecast.model->size();
  arma::vec truth = prior.mean;
  // Fields that only the truth has always start from a typical state.
  if (truth.n_elem < scenario.truth.model->size()) {
    Random stream = random.stream(Purpose::spin_up);
    truth = scenario.truth.model->typical_state(stream);
    if (!truth.is_finite()) throw Divergence("the spin-up overflowed; try a shorter time step");
    if (prior.mean.is_empty()) prior.mean = truth.head(size);
  }
  truth.head(size) =
      prior.mean + prior.covariance.colour(random.stream(Purpose::truth_start).normal(size));
  const arma::vec& guesses = scenario.parameter_guesses;
  truth.tail(guesses.n_elem) = prior.mean.tail(guesses.n_elem);
  prior.mean.tail(guesses.n_elem) = guesses;
  return {std::move(prior), std::move(truth)};
}

// Run r supplies states r, r + runs, r + 2 runs, ...
arma::mat run_climatology(const Scenario& scenario, std::size_t threads) {
  const Settings& settings = scenario.climatology;
  const Model& model = *scenario.truth.model;
  const std::size_t runs = std::min(settings.count("runs"), settings.count("samples"));
  arma::mat states(model.size(), settings.count("samples"), arma::fill::none);
  parallel_for(runs, threads, [&](std::size_t run) {
    const RandomSource random{scenario.seed, ~std::uint64_t{run}};
    Random stream = random.stream(Purpose::climate);
    Dynamics dynamics(model, scenario.truth.noise);
    arma::vec state = model.typical_state(stream);
    for (std::size_t j = run; j < states.n_cols; j += runs) {
      dynamics.advance_with_noise(state, {j + 1, scenario.prior.time, settings.count("every")},
                                  random, Purpose::climate);
      states.col(j) = state;
    }
  });
  return states;
}

arma::vec probe_for(const Model& model) {
  return 0.01 * variable_scales(model) %
         RandomSource{}.stream(Purpose::climate).normal(model.size());
}

// Part of the cache key: a digest of two model steps, so that a changed model misses the cache.
std::string behaviour_of(const Model& model) {
  arma::vec state = probe_for(model);
  model.advance(state, 0.0, 2);
  return fmt::format("dasim {}, model {}\n", version(), digest(span_of(state)));
}

Start sampled_start(const Scenario& scenario, std::shared_ptr<const StateSample> sample,
                    arma::vec truth, std::optional<std::size_t> truth_column) {
  Prior prior{.time = scenario.prior.time,
              .mean = sample->mean(),
              .covariance = Covariance::diagonal(sample->variance()),
              .population = std::make_shared<SamplePopulation>(sample, truth_column)};
  return {std::move(prior), std::move(truth), std::move(sample)};
}

Start climatological_start(const Scenario& scenario, const RandomSource& random) {
  SampleStore& store = *scenario.store;
  const auto sample = store.climatologies.get(scenario.climatology_key, [&] {
    const std::string key = behaviour_of(*scenario.truth.model) + scenario.climatology_key;
    return std::make_shared<StateSample>(
        cached_matrix(key, [&] { return run_climatology(scenario, store.threads); }),
        variable_scales(*scenario.truth.model), key, store.threads);
  });
  const std::size_t truth = random.stream(Purpose::truth_start).bits() % sample->states().n_cols;
  return sampled_start(scenario, sample, sample->states().col(truth), truth);
}

// Each cycle of a stage is an analysis and then a forecast. Advances the truth, and returns the
// members.
arma::mat run_stage(const Scenario& scenario, const SpinUpStage& plan, Start& start,
                    const RandomSource& random) {
  const Model& model = *scenario.forecast.model;
  Dynamics dynamics(model, scenario.forecast.noise,
                    stepper_on_threads(model, scenario.store->threads));
  Dynamics nature(*scenario.truth.model, scenario.truth.noise);
  const auto& [stage, instruments] = plan;
  const auto method = make_method(find_registered(methods(), stage.text("name"), "method"), stage,
                                  {.dynamics = &dynamics,
                                   .networks = instruments.traits(),
                                   .random = random,
                                   .wants_sample = true});
  Observations observations{instruments.whole_network(), {}};
  method->start(start.prior);
  for (std::size_t number = 1; number <= stage.count("cycles"); ++number) {
    Cycle cycle{number, scenario.prior.time, stage.count("every"), instruments.size()};
    observations.values = simulate_observations(*observations.network, start.truth, random, number);
    method->analyze(cycle, observations);
    method->forecast(cycle);
    require_finite(method->estimate(), "spin-up");
    cycle.steps = cycle.steps * scenario.truth_steps / scenario.observations.every;
    nature.advance_with_noise(start.truth, cycle, random, Purpose::truth_noise);
  }
  return *method->estimate().members;
}

// The cache holds the last stage's members, with the truth as one more column.
Start spun_up_start(const Scenario& scenario, const RandomSource& random, const std::string& name) {
  const arma::vec scales = variable_scales(*scenario.forecast.model);
  const std::size_t threads = scenario.store->threads;
  // The user's own operator may have changed, as the model may.
  arma::mat observed = scenario.observations.instruments.whole_network()->observe->apply(
      probe_for(*scenario.forecast.model));
  const std::string key = fmt::format(
      "{}commit {}, {}, {}, operator {}\n{}", behaviour_of(*scenario.truth.model), commit(),
      blas_description(), vector_instructions(), digest(span_of(observed)), name);
  arma::mat stored = cached_matrix(key, [&] {
    Start start = climatological_start(scenario, random);
    for (std::size_t i = 0; i < scenario.spin_up.size(); ++i) {
      const RandomSource own{random.stream(Purpose::spin_up, 0, i + 1).bits(), random.repeat};
      auto sample = std::make_shared<StateSample>(
          run_stage(scenario, scenario.spin_up[i], start, own), scales, key, threads);
      start = sampled_start(scenario, std::move(sample), start.truth, std::nullopt);
    }
    return arma::mat(arma::join_rows(start.sample->states(), start.truth));
  });
  arma::vec truth = stored.tail_cols(1);
  stored.shed_col(stored.n_cols - 1);
  return sampled_start(scenario,
                       std::make_shared<StateSample>(std::move(stored), scales, key, threads),
                       std::move(truth), std::nullopt);
}

}  // namespace

Start start_from_files(const Scenario& scenario, std::size_t count, const RandomSource& random) {
  const bool twin = scenario.observations.is_twin();
  arma::mat states = scenario.own->states(count > 0 && twin ? count + 1 : count, random);
  arma::vec truth;
  if (twin) {
    truth = states.col(0);
    states.shed_col(0);
  }
  const std::string key = "initial ensemble " + digest(span_of(states));
  Start start =
      sampled_start(scenario,
                    std::make_shared<StateSample>(
                        std::move(states), variable_scales(*scenario.forecast.model), key, 1),
                    std::move(truth), std::nullopt);
  if (count > 0) start.prior.members = start.sample->states();
  return start;
}

Start start_of(const Scenario& scenario, const RandomSource& random) {
  if (!scenario.climatology.has("samples")) return normal_start(scenario, random);
  Start start;
  if (scenario.spin_up.empty()) {
    start = climatological_start(scenario, random);
  } else {
    const std::string name = fmt::format("{}repeat {}\n", scenario.spin_up_key, random.repeat);
    start = *scenario.store->spin_ups.get(
        name, [&] { return std::make_shared<Start>(spun_up_start(scenario, random, name)); });
  }
  start.prior.recentre = scenario.climatology.flag("recentre");
  if (scenario.climatology.has("mean_of")) {
    Random stream = random.stream(Purpose::initial_ensemble);
    start.prior.mean =
        arma::mean(start.prior.population->draw(scenario.climatology.count("mean_of"), stream), 1);
  }
  return start;
}

}  // namespace dasim
