#include "experiment/scenario.hpp"

#include <fmt/format.h>

#include "core/registry.hpp"
#include "core/validation.hpp"
#include "experiment/covariance_settings.hpp"
#include "models/registry.hpp"

namespace dasim {
namespace {

constexpr std::size_t default_cycles = 1000;

Settings truth_settings(const Recipe& recipe) {
  const Section& model = recipe.section("model");
  Table table = model.table;
  table.name = "truth";
  for (const auto& [key, value] : recipe.section("truth").table.entries) {
    override_key(table, model.options, key, value);
  }
  return {std::move(table), model.options};
}

bool has_own_truth(const Recipe& recipe) { return !recipe.section("truth").table.entries.empty(); }

Prior read_prior(const Settings& settings, std::size_t size) {
  Prior prior{.time = settings.real("time"), .covariance = read_covariance(settings, size)};
  if (!settings.has("mean")) return prior;
  prior.mean = settings.reals("mean");
  if (prior.mean.n_elem == 1) prior.mean = arma::vec(size, arma::fill::value(prior.mean(0)));
  if (prior.mean.n_elem != size) {
    settings.refuse(
        "mean", fmt::format("has {}, but the model has {}", counted(prior.mean.n_elem, "number"),
                            counted(size, "variable")));
  }
  return prior;
}

std::size_t truth_steps_per_cycle(const Scenario& scenario, const Recipe& recipe) {
  const Model& model = *scenario.forecast.model;
  const Model& truth = *scenario.truth.model;
  const Origin& origin = recipe.section("truth").table.origin;
  if (!scenario.observations.is_twin()) {
    if (!has_own_truth(recipe)) return 0;
    throw InputError(origin, "[truth] does not apply to observations from a file; remove one");
  }
  if (truth.size() != model.size()) {
    throw InputError(origin, fmt::format("the truth has {} and the model {}; they must agree",
                                         counted(truth.size(), "variable"), model.size()));
  }
  const double interval = static_cast<double>(scenario.observations.every) * model.dt();
  const std::size_t steps = whole_steps(interval, truth.dt()).value_or(0);
  if (steps == 0) {
    truth_settings(recipe).refuse(
        "dt", fmt::format("must divide the time between observations, which is {:g}", interval));
  }
  return steps;
}

std::size_t read_cycles(const Settings& run, const ObservationPlan& observations) {
  const std::size_t recorded = observations.record.size();
  if (!run.has("cycles")) return observations.is_twin() ? default_cycles : recorded;
  if (!observations.is_twin() && run.count("cycles") > recorded) {
    run.refuse("cycles", fmt::format("is {}, but the observation file has only {}",
                                     run.count("cycles"), counted(recorded, "time")));
  }
  return run.count("cycles");
}

}  // namespace

NoisyModel::NoisyModel(const Settings& settings)
    : model(find_named(models(), settings.text("name"), "model").make(settings)),
      noise(read_covariance(settings, model->size(), "noise_")) {}

Scenario::Scenario(const Recipe& recipe)
    : forecast(recipe.section("model").settings()),
      truth(has_own_truth(recipe) ? NoisyModel(truth_settings(recipe)) : forecast),
      prior(read_prior(recipe.section("initial").settings(), forecast.model->size())),
      observations(recipe.section("observations").settings(), *forecast.model, prior.time),
      truth_steps(truth_steps_per_cycle(*this, recipe)),
      seed(recipe.section("").settings().count("seed")) {
  const Settings run = recipe.section("run").settings();
  cycles = read_cycles(run, observations);
  burn_in = run.count("burn_in");
  repeats = run.count("repeats");
  detect_lost_track = run.flag("detect_lost_track");
  if (burn_in >= cycles) {
    run.refuse("burn_in",
               fmt::format("is {}, which leaves none of the {} to score; make it smaller "
                           "than 'run.cycles'",
                           burn_in, counted(cycles, "cycle")));
  }
}

bool Scenario::is_collapsed() const {
  return prior.covariance.is_zero() && forecast.noise.is_zero();
}

}  // namespace dasim
