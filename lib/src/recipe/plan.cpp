#include "recipe/plan.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/limits.hpp"
#include "core/options/values.hpp"
#include "core/registry.hpp"
#include "numerics/covariance_settings.hpp"
#include "recipe/idle_keys.hpp"
#include "recipe/parameter_estimation.hpp"
#include "recipe/sweep.hpp"
#include "recipe/tuned_values.hpp"

namespace dasim {
namespace {

OutputRequest read_output(const Section& section) {
  const Settings settings = section.settings();
  const std::vector<std::string> scores = settings.texts("scores");
  const auto wants = [&](const char* name) { return std::ranges::count(scores, name) > 0; };
  OutputRequest request{
      .scores = {.crps = wants("crps"),
                 .skewness = wants("skewness"),
                 .rank_histogram = wants("rank_histogram") || settings.has("rank_indices"),
                 .log_likelihood = wants("log_likelihood")},
      .cycles = settings.flag("cycles"),
      .states = settings.text("states") != "none",
      .states_csv = settings.text("states") == "csv" || settings.text("states") == "both",
      .states_netcdf = settings.text("states") == "netcdf" || settings.text("states") == "both",
      .iterations = settings.flag("iterations"),
      .variables = settings.flag("variables"),
      .ensemble = settings.flag("ensemble"),
      .trace_every = settings.count("trace_every")};
  if (settings.has("rank_indices")) request.rank_indices = settings.counts("rank_indices");
  if (settings.has("state_indices")) request.state_indices = settings.counts("state_indices");
  if (settings.has("withheld_members")) {
    request.withheld_members = settings.count("withheld_members");
  }
  if (settings.has("trace_repeats")) request.trace_repeats = settings.count("trace_repeats");
  if (settings.has("correlations_with")) {
    request.correlations_with = settings.count("correlations_with");
  }
  return request;
}

void require_variables(const Section& output, std::size_t size) {
  const Settings settings = output.settings();
  const auto require = [&](const char* key, std::size_t index) {
    if (index >= size) {
      settings.refuse(key, fmt::format("holds {}, but the variables are 0 to {}", index, size - 1));
    }
  };
  for (const char* key : {"rank_indices", "state_indices"}) {
    if (settings.has(key)) require(key, settings.counts(key).max());
  }
  if (settings.has("correlations_with")) {
    require("correlations_with", settings.count("correlations_with"));
  }
}

void require_manageable(const Recipe& recipe) {
  double methods = 0;
  for (const Section& method : recipe.methods) methods += count_combinations({&method, 1});
  const double cases = methods * count_combinations(recipe.shared);
  if (cases > most_cases) {
    throw InputError(
        Origin{recipe.path.string()},
        fmt::format("the sweeps form {:g} cases, and at most {:g} are allowed; shorten "
                    "the lists or split the recipe",
                    cases, most_cases));
  }
  const Value& repeats = *recipe.section("run").table.find("repeats");
  const auto* swept = std::get_if<Value::List>(&repeats.data);
  const double runs =
      cases *
      as_number(swept != nullptr ? *std::ranges::max_element(*swept, {}, as_number) : repeats)
          .value_or(1);
  if (runs > most_runs) {
    throw InputError(repeats.origin,
                     fmt::format("'run.repeats' makes {:g} runs of all cases, and at most {:g} are "
                                 "allowed; make it smaller or split the recipe",
                                 runs, most_runs));
  }
}

void add_once(std::vector<std::string>& texts, const std::string& text) {
  if (std::ranges::count(texts, text) == 0) texts.push_back(text);
}

void copy_coordinates(const Table& table, bool qualify, const std::vector<std::string>& columns,
                      Table& coordinates) {
  for (const auto& [key, value] : table.entries) {
    const std::string column = qualify ? table.qualified(key) : key;
    if (std::ranges::count(columns, column) > 0) coordinates.set(column, value);
  }
}

// One case per scenario, as yet without a method.
std::vector<Case> unfold_scenarios(Recipe recipe, const std::vector<std::string>& columns,
                                   const OwnDataReader& files) {
  std::vector<Case> stems;
  const auto store = std::make_shared<SampleStore>();
  for_each_combination(recipe.shared, [&] {
    Case& stem = stems.emplace_back();
    stem.scenario = std::make_shared<Scenario>(recipe, store, files);
    stem.tuning = recipe.section("tuning").settings();
    stem.fingerprints = problem_fingerprints(recipe);
    require_variables(recipe.section("output"), stem.scenario->forecast.model->size());
    for (const Section& section : recipe.shared) {
      copy_coordinates(section.table, true, columns, stem.coordinates);
    }
  });
  return stems;
}

void collect_warnings(const Scenario& scenario, const std::string& source,
                      std::vector<std::string>& warnings) {
  if (scenario.is_collapsed()) {
    add_once(
        warnings,
        source +
            "'initial.variance' is 0 and there is no model noise, so every filter starts collapsed "
            "and ignores the observations; give one of them a positive value");
  }
  const Remarks& remarks = scenario.observations.remarks;
  for (const std::string& warning : remarks.warnings) add_once(warnings, warning);
  std::size_t missing = 0;
  for (const RecordedTime& time : scenario.observations.record) missing += time.missing;
  if (missing > 0) {
    add_once(warnings, source + "skipping " + counted(missing, "missing observation"));
  }
}

}  // namespace

// Builds the method once, which is cheap, so that its constructor refuses bad settings early.
void require_workable(const Case& one) {
  const Scenario& scenario = *one.scenario;
  scenario.require_members(one.settings, sample_size_key(*one.method, one.settings),
                           scenario.spin_up.size());
  if (scenario.own) {
    scenario.own->require_workable(one);
    if (scenario.own->stays_in_files(one)) return;
  }
  const Covariance noise = one.noise();
  Dynamics dynamics(*scenario.forecast.model, noise);
  make_method(*one.method, one.settings, scenario.problem(dynamics));
}

std::string Case::description() const {
  std::vector<std::string> parts;
  parts.reserve(coordinates.entries.size());
  for (const auto& [column, value] : coordinates.entries) {
    parts.push_back(fmt::format("{} = {}", column, to_plain(value)));
  }
  return parts.empty() ? label : fmt::format("{} ({})", label, join(parts));
}

Covariance Case::noise() const {
  const NoisyModel& forecast = scenario->forecast;
  if (!settings.has("noise_variance")) return forecast.noise;
  const std::size_t parameters = scenario->parameter_guesses.n_elem;
  return with_variances(read_covariance(settings, forecast.model->size() - parameters, "noise_"),
                        forecast.noise.variances().tail(parameters));
}

Plan::Plan(Recipe source, const OwnDataReader& files)
    : recipe(std::move(source)), output(read_output(recipe.section("output"))) {
  if (files.complete) files.complete(recipe);
  require_manageable(recipe);
  swept_columns = telling_keys(recipe.shared);
  for (const Section& method : recipe.methods) {
    for (const std::string& key : swept_keys(method)) add_once(swept_columns, key);
    for (const TunedKey& tuned : method.tuned) add_once(tuned_columns, tuned.key);
  }
  warnings = no_effect_warnings(recipe);
  const std::vector<Case> stems = unfold_scenarios(recipe, swept_columns, files);
  for (const Case& stem : stems) {
    collect_warnings(*stem.scenario, recipe.path.string() + ": ", warnings);
  }

  for (Section method : recipe.methods) {
    const auto options = std::make_shared<const Options>(method.options);
    for (const Case& stem : stems) {
      for_each_combination({&method, 1}, [&] {
        Case& one = cases.emplace_back(stem);
        one.settings = method.settings();
        one.options = options;
        one.tuned_keys = method.tuned;
        if (!method.tuned.empty()) {
          one.fingerprints = tuning_fingerprints(stem.fingerprints, method);
        }
        one.label = one.settings.text("label");
        one.method = &find_registered(methods(), one.settings.text("name"), "method");
        copy_coordinates(method.table, false, swept_columns, one.coordinates);
        // Another method may sweep a key that this one tunes. Here it only holds the lower bound.
        for (const TunedKey& tuned : method.tuned) one.coordinates.erase(tuned.key);
        recipe.kind->require_workable(one);
        require_workable(one);
        if (!one.tuned_keys.empty() && find_stored_values(recipe, one) == nullptr) {
          require_tunable(one);
        }
      });
    }
  }
}

std::vector<std::vector<std::size_t>> Plan::cases_by_scenario() const {
  std::map<const Scenario*, std::size_t> numbers;
  std::vector<std::vector<std::size_t>> groups;
  for (std::size_t i = 0; i < cases.size(); ++i) {
    const auto [known, is_new] = numbers.emplace(cases[i].scenario.get(), groups.size());
    if (is_new) groups.emplace_back();
    groups[known->second].push_back(i);
  }
  return groups;
}

std::size_t Plan::total_cycles() const {
  std::size_t total = 0;
  for (const Case& one : cases) total += one.scenario->cycles * one.scenario->repeats;
  return total;
}

}  // namespace dasim
