#include "recipe/scenario.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "core/limits.hpp"
#include "core/options/validation.hpp"
#include "core/registry.hpp"
#include "io/toml_file.hpp"
#include "methods/registry.hpp"
#include "models/registry.hpp"
#include "numerics/covariance_settings.hpp"
#include "observations/error_law.hpp"
#include "recipe/parameter_estimation.hpp"

namespace dasim {
namespace {

Settings changed_model(const Section& model, const Table& changes) {
  Table table = model.table;
  table.name = changes.name;
  for (const auto& [key, value] : changes.entries) {
    if (key == "name") {
      throw InputError(value.origin,
                       fmt::format("'{}' cannot differ from 'model.name'", table.qualified(key)));
    }
    override_key(table, model.options, key, value);
  }
  return {std::move(table), model.options};
}

bool has_single_forecasts(const Recipe& recipe) {
  const Section& model = recipe.section("model");
  const Option* declared = find_option(model.options, "precision");
  // A user's model may have a key of that name with a meaning of its own.
  return declared != nullptr && declared->help == precision_option().help &&
         is_single_precision(model.settings());
}

Settings truth_settings(const Recipe& recipe) {
  Section model = recipe.section("model");
  if (has_single_forecasts(recipe)) model.table.erase("precision");
  return changed_model(model, recipe.section("truth").table);
}

std::shared_ptr<const Model> varied_model(const Scenario& scenario, const Table& changes) {
  const Settings settings = changed_model(scenario.model_section, changes);
  const Model& model = *scenario.forecast.model;
  std::shared_ptr<const Model> varied = NoisyModel(settings).model;
  if (varied->size() != model.size()) {
    settings.refuse(changes.entries.front().key,
                    "changes the number of variables, which must stay");
  }
  std::size_t interval = scenario.observations.every;
  for (const RecordedTime& time : scenario.observations.record) {
    interval = std::gcd(interval, time.step);
  }
  if (!whole_steps(static_cast<double>(interval) * model.dt(), varied->dt())) {
    settings.refuse("dt", "must divide the times between observations");
  }
  return varied;
}

std::shared_ptr<const Model> make_named_model(const Settings& settings) {
  if (settings.has("size")) {
    require_room(settings, "size",
                 numbers_per_variable * static_cast<double>(settings.count("size")));
  }
  return find_registered(models(), settings.text("name"), "model").make(settings);
}

bool has_own_truth(const Recipe& recipe) { return !recipe.section("truth").table.entries.empty(); }

Prior read_prior(const Settings& settings, std::size_t size) {
  if (settings.has("ensemble")) return {.time = settings.real("time")};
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

// Whether the truth has the model's fields, and then some that the methods know nothing of.
bool extends(const Model& truth, const Model& model) {
  const std::vector<Field> all = truth.fields();
  const std::vector<Field> known = model.fields();
  return all.size() > known.size() &&
         std::equal(known.begin(), known.end(), all.begin(), [](const Field& a, const Field& b) {
           return a.name == b.name && a.size == b.size;
         });
}

void require_plain_start(const Scenario& scenario, const Recipe& recipe) {
  if (scenario.climatology.has("samples") ||
      recipe.section("estimate").table.find("parameters") != nullptr || scenario.own ||
      recipe.kind->name() != "cycling") {
    throw InputError(recipe.section("truth").table.origin,
                     "a truth with more fields than the model needs the kind cycling and a normal "
                     "prior in [initial], without [estimate]");
  }
}

std::size_t truth_steps_per_cycle(const Scenario& scenario, const Recipe& recipe) {
  const Model& model = *scenario.forecast.model;
  const Model& truth = *scenario.truth.model;
  const Origin& origin = recipe.section("truth").table.origin;
  if (!scenario.observations.is_twin()) {
    if (!has_own_truth(recipe)) return 0;
    throw InputError(origin, "[truth] does not apply to observations from a file; remove one");
  }
  if (extends(truth, model)) {
    require_plain_start(scenario, recipe);
  } else if (truth.size() != model.size()) {
    throw InputError(
        origin,
        fmt::format(
            "the truth has {} and the model {}; they must agree, unless the truth only adds fields",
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

// A recipe that observes nothing still gets a network, since methods expect one.
Settings observation_settings(const Recipe& recipe) {
  Section section = recipe.section("observations");
  if (!recipe.kind->observes() && recipe.spin_up.empty()) {
    section.table.set("variance", {1.0});
  }
  return section.settings();
}

std::string lines_without(Table table, std::initializer_list<const char*> keys) {
  for (const char* key : keys) table.erase(key);
  std::ranges::sort(table.entries, {}, &Table::Entry::key);
  return to_toml_lines(table);
}

Instruments stage_instruments(const Recipe& recipe, const Settings& stage,
                              const Scenario& scenario) {
  if (!stage.has("stride")) return scenario.observations.instruments;
  Section section = recipe.section("observations");
  override_key(section.table, section.options, "stride", *stage.table().find("stride"));
  for (const char* key : {"x", "z", "places", "random_places"}) section.table.erase(key);
  return ObservationPlan(section.settings(), *scenario.forecast.model, 0).instruments;
}

void read_sampled_prior(const Recipe& recipe, Scenario& scenario) {
  if (!scenario.observations.is_twin() && !recipe.spin_up.empty()) {
    recipe.spin_up[0].settings().refuse(
        "name", "needs a truth to observe, and observations from a file have none");
  }
  require_room(scenario.climatology, "samples",
               static_cast<double>(scenario.climatology.count("samples")) *
                   static_cast<double>(scenario.forecast.model->size()));
  scenario.climatology_key =
      fmt::format("seed {}, time {}\n{}{}", scenario.seed, scenario.prior.time,
                  lines_without(truth_settings(recipe).table(), {}),
                  lines_without(scenario.climatology.table(), {"recentre", "mean_of"}));
  scenario.spin_up_key = scenario.climatology_key +
                         lines_without(recipe.section("model").table, {}) +
                         lines_without(recipe.section("observations").table, {"every"});
  for (const Section& section : recipe.spin_up) {
    const Settings stage = section.settings();
    const MethodEntry& method = find_registered(methods(), stage.text("name"), "method");
    if (!method.traits.ensemble) stage.refuse("name", "must be an ensemble method");
    if (stage.count("every") * scenario.truth_steps % scenario.observations.every != 0) {
      stage.refuse("every", "must span a whole number of the truth's steps");
    }
    scenario.require_members(stage, "members", scenario.spin_up.size());
    const Instruments instruments = stage_instruments(recipe, stage, scenario);
    Dynamics dynamics(*scenario.forecast.model, scenario.forecast.noise);
    make_method(method, stage, {&dynamics, instruments.traits()});
    scenario.spin_up.push_back({stage, instruments});
    scenario.spin_up_key += lines_without(stage.table(), {"label"});
  }
  scenario.require_members(scenario.climatology, "mean_of", scenario.spin_up.size());
}

// Without a truth, tuning takes the first cycles, and only the later ones are scored.
void divide_cycles(const Recipe& recipe, Scenario& scenario) {
  const Settings tuning = recipe.section("tuning").settings();
  const bool twin = scenario.observations.is_twin();
  scenario.trial_burn_in = scenario.burn_in;
  scenario.trial_cycles = twin ? scenario.cycles : (scenario.cycles + scenario.burn_in) / 2;
  if (tuning.has("cycles")) scenario.trial_cycles = tuning.count("cycles");
  if (twin || std::ranges::all_of(recipe.methods,
                                  [](const Section& method) { return method.tuned.empty(); })) {
    return;
  }
  if (scenario.trial_cycles >= scenario.cycles) {
    tuning.refuse("cycles", fmt::format("leaves none of the {} to score; make it smaller",
                                        counted(scenario.cycles, "cycle")));
  }
  scenario.burn_in = std::max(scenario.burn_in, scenario.trial_cycles);
}

}  // namespace

NoisyModel::NoisyModel(const Settings& settings)
    : model(make_named_model(settings)),
      noise(read_covariance(settings, model->size(), "noise_")) {}

Scenario::Scenario(const Recipe& recipe, std::shared_ptr<SampleStore> samples,
                   const OwnDataReader& files)
    : model_section(recipe.section("model")),
      forecast(model_section.settings()),
      truth(has_own_truth(recipe) || has_single_forecasts(recipe)
                ? NoisyModel(truth_settings(recipe))
                : forecast),
      prior(read_prior(recipe.section("initial").settings(), forecast.model->size())),
      climatology(recipe.section("climatology").settings()),
      store(std::move(samples)),
      seed(recipe.section("").settings().count("seed")) {
  if (files.open) own = files.open(recipe, *this);
  if (observations.is_twin()) {
    observations = ObservationPlan(observation_settings(recipe), *forecast.model, prior.time, seed);
    observed_types = ObservedTypes(observations.instruments, *forecast.model);
  }
  observations.instruments.law =
      ErrorLaw::from(observation_settings(recipe), !observations.instruments.error.is_diagonal());
  if (observations.offsets > 1 && (!recipe.spin_up.empty() || recipe.kind->name() != "cycling")) {
    observation_settings(recipe).refuse("offsets", "needs the kind cycling, and no [[spin_up]]");
  }
  truth_steps = truth_steps_per_cycle(*this, recipe);
  const Settings run = recipe.section("run").settings();
  for (const SectionEntry& entry : recipe.kind->sections()) {
    kind_sections[entry.name] = recipe.section(entry.name).settings();
  }
  cycles = recipe.kind->cycles(recipe, *this);
  if (climatology.has("samples")) read_sampled_prior(recipe, *this);
  if (const Settings estimate = recipe.section("estimate").settings(); estimate.has("parameters")) {
    append_parameters(*this, estimate, truth_settings(recipe));
  }
  burn_in = run.count("burn_in");
  repeats = run.count("repeats");
  detect_lost_track = run.flag("detect_lost_track");
  if (burn_in >= cycles) {
    run.refuse("burn_in",
               fmt::format("is {}, which leaves none of the {} to score; make it smaller "
                           "than 'run.cycles'",
                           burn_in, counted(cycles, "cycle")));
  }
  divide_cycles(recipe, *this);
}

Problem Scenario::problem(Dynamics& dynamics, const RandomSource& random) const {
  NetworkTraits networks = observations.instruments.traits();
  networks.most_observations =
      observations.is_twin() ? networks.most_observations / observations.offsets : 0;
  for (const RecordedTime& time : observations.record) {
    networks.most_observations =
        std::max(networks.most_observations, time.values.size() + time.in_series);
  }
  return {.dynamics = &dynamics,
          .networks = networks,
          .random = random,
          .vary_model = [this](const Table& changes) { return varied_model(*this, changes); }};
}

void Scenario::require_members(const Settings& settings, const std::string& key,
                               std::size_t stages) const {
  if (!climatology.has("samples") || !settings.has(key)) return;
  const std::size_t most = stages == 0 ? climatology.count("samples") - 1
                                       : spin_up[stages - 1].settings.count("members");
  if (settings.count(key) > most) {
    settings.refuse(key, fmt::format("exceeds the {} states that the prior offers", most));
  }
}

bool Scenario::is_collapsed() const {
  return !climatology.has("samples") && !(own && own->has_ensemble()) &&
         prior.covariance.is_zero() && forecast.noise.is_zero();
}

}  // namespace dasim
