#include "recipe/sections.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/options/conditions.hpp"
#include "core/options/validation.hpp"
#include "core/text.hpp"
#include "io/calendar.hpp"
#include "observations/error_law.hpp"
#include "observations/operators.hpp"
#include "recipe/kind.hpp"
#include "recipe/own_data.hpp"

namespace dasim {
namespace {

Option name_option(const std::string& help) {
  return {.key = "name", .type = Type::text, .help = help, .required = true, .sweepable = false};
}

Options top_options(const RecipeKinds& kinds) {
  std::vector<std::string> names;
  std::vector<std::string> meanings;
  for (const RecipeKind* kind : kinds) {
    names.push_back(kind->name());
    meanings.push_back(fmt::format("{}: {}", kind->name(), kind->summary()));
  }
  return {{.key = "format",
           .type = Type::integer,
           .help = "version of the recipe format",
           .fallback = format_version,
           .range = at_least(1),
           .sweepable = false},
          {.key = "kind",
           .type = Type::text,
           .help = join(meanings, "; "),
           .fallback = names.front(),
           .choices = names,
           .sweepable = false},
          {.key = "title", .type = Type::text, .help = "heads the results", .sweepable = false},
          {.key = "seed",
           .type = Type::integer,
           .help = "determines every random number",
           .fallback = 1,
           .range = at_least(0)},
          {.key = "sweep_together",
           .type = Type::texts,
           .help = "keys like run.cycles, of sections other than methods, whose lists go in step "
                   "and form no product",
           .sweepable = false}};
}

Options initial_options() {
  return Options{{.key = "mean",
                  .type = Type::reals,
                  .help = "the prior mean, or one number for all variables; without it, a spun-up "
                          "state of the truth's model"},
                 {.key = "time", .help = "the time at which the prior holds", .fallback = 0.0}} +
         spread_options("the prior", at_least(0), 1.0) + initial_ensemble_options();
}

Options run_options() {
  return {{.key = "cycles",
           .type = Type::integer,
           .help = "analyses in all; without it 1000, or all the times of an observation file",
           .range = between(1, most_steps)},
          {.key = "burn_in",
           .type = Type::integer,
           .help = "leading cycles that are not scored",
           .fallback = 0,
           .range = at_least(0)},
          {.key = "repeats",
           .type = Type::integer,
           .help = "independent truths",
           .fallback = 1,
           .range = between(1, 1e6)},
          {.key = "detect_lost_track",
           .type = Type::flag,
           .help = "count a run that loses track of the truth as diverged",
           .fallback = true}};
}

Options climatology_options() {
  return {
      {.key = "samples",
       .type = Type::integer,
       .help = "states of the truth's model, which then form the prior; one of them is the truth",
       .range = between(3, 1e8)},
      {.key = "every",
       .type = Type::integer,
       .help = "model steps between them",
       .range = between(1, 1e9),
       .required = true,
       .needs = "samples"},
      {.key = "runs",
       .type = Type::integer,
       .help = "independent runs that share the work",
       .fallback = 16,
       .range = at_least(1),
       .needs = "samples"},
      {.key = "recentre",
       .type = Type::flag,
       .help = "shift each ensemble so that it has the prior's mean",
       .fallback = false,
       .needs = "samples"},
      {.key = "mean_of",
       .type = Type::integer,
       .help = "make the prior's mean that of an ensemble of this size, not of all states",
       .range = at_least(1),
       .needs = "samples"}};
}

Options estimate_options() {
  return {
      {.key = "parameters",
       .type = Type::texts,
       .help = "keys of [model], or of its parameters, that join the state"},
      {.key = "mean",
       .type = Type::reals,
       .help = "the prior mean of each; without it, their values in [model]",
       .needs = "parameters"},
      {.key = "std",
       .type = Type::reals,
       .help = "the prior standard deviation of each",
       .range = above(0),
       .required = true,
       .needs = "parameters"},
      {.key = "drift",
       .type = Type::reals,
       .help = "the deviation of a random walk that the methods assume for each, per model step",
       .range = at_least(0),
       .needs = "parameters"}};
}

Options tuning_options() {
  return {{.key = "goal",
           .type = Type::text,
           .help = "the least error, the least error at which spread and error agree, or the "
                   "greatest likelihood",
           .fallback = "error",
           .choices = {"error", "spread", "likelihood"}},
          {.key = "spread_tolerance",
           .help = "the relative difference up to which they count as agreeing",
           .fallback = 0.02,
           .range = between(0, 1),
           .effective = if_equal("goal", {"spread"})},
          {.key = "stage",
           .type = Type::text,
           .help = "whose error and spread count",
           .fallback = "analysis",
           .choices = {"analysis", "forecast"}},
          {.key = "repeats",
           .type = Type::integer,
           .help = "truths per trial, none of them a scored one",
           .fallback = 2,
           .range = between(1, 1000)},
          {.key = "cycles",
           .type = Type::integer,
           .help = "cycles per trial, with the run's burn-in; without it, as many as the run has, "
                   "or half of those from files",
           .range = between(1, most_steps)},
          {.key = "grid",
           .type = Type::integer,
           .help = "values per key in the first, coarse search; 1 starts in the middle and moves "
                   "one key at a time",
           .fallback = 5,
           .range = between(1, 50)},
          {.key = "refinements",
           .type = Type::integer,
           .help = "rounds that each halve the step around the best trial",
           .fallback = 4,
           .range = between(0, 12)},
          {.key = "beyond_bounds",
           .type = Type::flag,
           .help = "go on past a bound of the range while the score improves and the key allows it",
           .fallback = false}};
}

}  // namespace

Options observation_options() {
  const Options network = {
      {.key = "every",
       .type = Type::integer,
       .help = "model steps between observation times",
       .fallback = 1,
       .range = between(1, 1e6),
       .unless = "file"},
      {.key = "stride",
       .type = Type::integer,
       .help = "observe variables 0, stride, 2 stride, ...; without a network, every variable",
       .range = at_least(1),
       .group = "network"},
      {.key = "indices",
       .type = Type::integers,
       .help = "observe these variables, counted from 0",
       .range = at_least(0),
       .group = "network"},
      {.key = "offsets",
       .type = Type::integer,
       .help = "move the network: in each cycle, all indices grow by one random whole number below "
               "this",
       .range = between(1, 1e6),
       .needs = "indices",
       .unless = "file"},
      {.key = "positions",
       .type = Type::reals,
       .help = "observe at these coordinates, by linear interpolation",
       .group = "network"},
      {.key = "matrix",
       .type = Type::matrix,
       .help = "observe H x, with one row of H per observation",
       .group = "network"},
      {.key = "fields",
       .type = Type::texts,
       .help = "observe each of these fields, such as wind and temperature, at the nodes that x "
               "and z pick, or at 'places'",
       .group = "network"},
      {.key = "x",
       .type = Type::reals,
       .help = "coordinates of nodes along the first axis; without it, all",
       .needs = "fields"},
      {.key = "z",
       .type = Type::reals,
       .help = "likewise along the second axis",
       .needs = "fields"},
      {.key = "places",
       .type = Type::matrix,
       .help = "in place of x and z: a row of coordinates for each place, to which the fields are "
               "interpolated; on a sphere, longitude and latitude come first",
       .needs = "fields"},
      {.key = "random_places",
       .type = Type::integer,
       .help = "in place of those: so many places, drawn evenly over the fields' area and heights, "
               "and kept throughout",
       .range = between(1, 1e7),
       .needs = "fields",
       .unless = "places"},
      response_option(true)};
  const Options file = {
      {.key = "file",
       .type = Type::path,
       .help = "a CSV file of observations, in place of a truth"},
      {.key = "time_column",
       .type = Type::text,
       .help = "the file's column of times",
       .fallback = "time",
       .needs = "file"},
      {.key = "columns",
       .type = Type::texts,
       .help = "for a file with one row per time: its columns, one per observation of the network",
       .needs = "file"}};
  return network + spread_options("the observation errors", above(0)) + ErrorLaw::options() + file +
         Calendar::options() + observation_series_options();
}

Options output_options() {
  const Option::Condition traces =
      either(either(if_equal("cycles", {true}), if_equal("iterations", {true})),
             unless_equal("states", {"none"}));
  return {
      {.key = "scores",
       .type = Type::texts,
       .help = "the expensive scores to compute",
       .fallback = Value::List{},
       .choices = {"crps", "skewness", "rank_histogram", "log_likelihood"},
       .sweepable = false},
      {.key = "cycles",
       .type = Type::flag,
       .help = "write the scores of every cycle to cycles.csv",
       .fallback = false,
       .sweepable = false},
      {.key = "states",
       .type = Type::text,
       .help = "write the truth, means and variances of every cycle to states.csv or states.nc",
       .fallback = "none",
       .choices = {"none", "csv", "netcdf", "both"},
       .sweepable = false},
      {.key = "iterations",
       .type = Type::flag,
       .help = "write the cost and gradient of every iteration of a minimization to iterations.csv",
       .fallback = false,
       .sweepable = false},
      {.key = "variables",
       .type = Type::flag,
       .help = "write each variable's error, spread and skewness over time to variables.csv",
       .fallback = false,
       .sweepable = false},
      {.key = "ensemble",
       .type = Type::flag,
       .help = "write each case's last analysis under ensembles/, in the layout of the initial "
               "ensemble",
       .fallback = false,
       .sweepable = false},
      {.key = "withheld_members",
       .type = Type::integer,
       .help = "let so many members of each last forecast stand for the truth in turn, and every "
               "ensemble filter analyze the others",
       .range = between(2, 1e6),
       .sweepable = false},
      {.key = "state_indices",
       .type = Type::integers,
       .help = "write the states of only these variables",
       .range = at_least(0),
       .sweepable = false,
       .effective = unless_equal("states", {"none"})},
      {.key = "trace_every",
       .type = Type::integer,
       .help = "write the scores, states and iterations of only every so many cycles",
       .fallback = 1,
       .range = at_least(1),
       .sweepable = false,
       .effective = traces},
      {.key = "trace_repeats",
       .type = Type::integer,
       .help = "write only so many repeats to those",
       .range = at_least(1),
       .sweepable = false,
       .effective = traces},
      {.key = "rank_indices",
       .type = Type::integers,
       .help = "variables that get rank histograms of their own",
       .range = at_least(0),
       .sweepable = false},
      {.key = "correlations_with",
       .type = Type::integer,
       .help = "write the forecast's correlations with this variable to correlations.csv",
       .range = at_least(0),
       .sweepable = false},
      {.key = "figures",
       .type = Type::texts,
       .help = "the formats of the figures; an empty list draws none and writes no page",
       .fallback = Value::List{{"png"}},
       .choices = {"png", "svg", "pdf"},
       .sweepable = false}};
}

std::vector<SectionEntry> plain_sections(const RecipeKinds& kinds) {
  std::vector<SectionEntry> entries = {
      {"", "The keys before any section", top_options(kinds)},
      {"initial", "The prior, from which the truth and the members are drawn", initial_options()},
      {"climatology", "A prior made of model states, in place of a normal one",
       climatology_options()},
      {"estimate", "Parameters of the model to estimate along with its state", estimate_options()},
      {"observations", "What is observed, when and how well", observation_options()},
      {"run", "How long and how often", run_options()},
      {"tuning", "How keys written as { tune = [low, high] } get their values", tuning_options()},
      {"output", "What to compute and write beyond the summary", output_options()}};
  for (const RecipeKind* kind : kinds) {
    std::ranges::copy(kind->sections(), std::back_inserter(entries));
  }
  return entries;
}

Options model_options(const ModelEntry& model) {
  const Options noise = {{.key = "noise_variance",
                          .help = "variance added to each variable by each step",
                          .fallback = 0.0,
                          .range = at_least(0),
                          .group = "noise"},
                         {.key = "noise_covariance",
                          .type = Type::covariance,
                          .help = "covariance added by each step",
                          .group = "noise"}};
  return Options{name_option("the model")} + model.options + noise;
}

Options truth_options(const ModelEntry& model) {
  Options options = model_options(model);
  options.erase(options.begin());
  for (Option& option : options) {
    option.fallback.reset();
    option.required = false;
  }
  return options;
}

Options method_options(const MethodEntry& method) {
  return Options{name_option("the method"),
                 {.key = "label",
                  .type = Type::text,
                  .help = "names the results; without it, the method's name",
                  .sweepable = false}} +
         method.options +
         (find_option(method.options, "noise_variance") == nullptr
              ? Options{noise_variance_option()}
              : Options{});
}

Options spin_up_options(const MethodEntry& method) {
  Options options =
      for_members_only(method_options(method)) +
      Options{
          {.key = "cycles",
           .type = Type::integer,
           .help = "each an analysis and then a forecast",
           .range = between(1, most_steps),
           .required = true},
          {.key = "every",
           .type = Type::integer,
           .help = "model steps of each forecast",
           .range = between(1, 1e6),
           .required = true},
          {.key = "stride",
           .type = Type::integer,
           .help =
               "observe every so many variables in this stage, in place of the recipe's network",
           .range = at_least(1)}};
  for (Option& option : options) option.sweepable = false;
  return options;
}

Options spread_options(const std::string& of_what, Range range, std::optional<double> variance) {
  return {
      {.key = "variance",
       .help = "variance of " + of_what,
       .fallback = variance,
       .range = range,
       .group = "spread"},
      {.key = "std", .help = "standard deviation of " + of_what, .range = range, .group = "spread"},
      {.key = "covariance",
       .type = Type::covariance,
       .help = "covariance of " + of_what,
       .group = "spread"}};
}

}  // namespace dasim
