#include "recipe/own_data.hpp"

#include "core/options/conditions.hpp"

namespace dasim {

namespace {

Option named_values(const char* key, const char* help) {
  return {.key = key, .type = Type::mapping, .help = help, .sweepable = false};
}

}  // namespace

Options observation_type_options() {
  return {
      {.key = "period",
       .help = "joins the first axis into a ring of this length; points without coordinates are "
               "spread evenly round it",
       .range = above(0)},
      {.key = "outlier_threshold",
       .help = "reject an observation whose innovation exceeds so many of its standard deviations",
       .range = above(0)},
      named_values("types",
                   "for a name in the observation file, the variable that it observes; nothing "
                   "leaves it out"),
      named_values("std_of",
                   "for a type, the standard deviation of its errors, in place of any other"),
      named_values("error_factor", "for a type, a factor on the standard deviation of its errors")};
}

Options file_method_options() {
  return {
      named_values("updates",
                   "for a type, the list of variables that it may change; without it, all"),
      named_values("localization_of", "for a type, a length in place of 'localization'"),
      named_values("vertical_localization_of",
                   "for a type, a length in place of 'vertical_localization'"),
      {.key = "vertical_distance",
       .type = Type::text,
       .help = "whether vertical lengths are in the grid's unit, or in the natural logarithm of "
               "pressure",
       .fallback = "linear",
       .choices = {"linear", "log-pressure"},
       .needs = "vertical_localization"},
      {.key = "inflation_scope",
       .type = Type::text,
       .help =
           "whether 'inflation' widens all variables, or only those that an observation reaches",
       .fallback = "all",
       .choices = {"all", "reached"},
       .effective = unless_equal("inflation", {1.0})}};
}

Options perturbation_options() {
  return {
      named_values("std_of",
                   "for a field of a single state, the standard deviation of its perturbations"),
      {.key = "length",
       .help = "perturbations at a distance d have the correlation exp(-d^2 / 2 length^2), in km "
               "on the globe; without it, none",
       .range = above(0)},
      named_values("length_of", "for a field, a length of its own"),
      {.key = "vertical_length",
       .help = "the same in levels; without it, all levels of a field with a length move together",
       .range = above(0)}};
}

Options initial_ensemble_options() {
  Options options = Options{{.key = "variables",
                             .type = Type::texts,
                             .help = "the netCDF variables of the state, in order",
                             .sweepable = false},
                            {.key = "member_dimension",
                             .type = Type::text,
                             .help = "the netCDF dimension that counts the members",
                             .sweepable = false},
                            {.key = "heights",
                             .type = Type::texts,
                             .help = "netCDF variables with the height or pressure of each point",
                             .sweepable = false},
                            {.key = "mask",
                             .type = Type::texts,
                             .help = "netCDF variables that are 0 on land",
                             .sweepable = false}} +
                    perturbation_options();
  for (Option& option : options) option.needs = "ensemble";
  return Options{{.key = "ensemble",
                  .type = Type::paths,
                  .help = "the members, or one state to perturb, with their grid, fields and time",
                  .sweepable = false,
                  .unless = "mean"}} +
         options;
}

Options observation_series_options() {
  return Options{{.key = "files",
                  .type = Type::paths,
                  .help = "a series of observations in any format that `analyze` reads, in place "
                          "of a truth",
                  .sweepable = false,
                  .unless = "file"},
                 {.key = "window",
                  .type = Type::time,
                  .help = "the width of each cycle's window, like 6h or in the model's unit; "
                          "without 'every', also the time between analyses",
                  .range = above(0)},
                 {.key = "at_start",
                  .type = Type::flag,
                  .help = "whether the first analysis is at the initial time; without it, only for "
                          "observation files without an initial ensemble"},
                 {.key = "at_own_time",
                  .type = Type::flag,
                  .help = "compare each observation with the forecast at the model step nearest to "
                          "it (Hunt et al. 2004)",
                  .needs = "window"}} +
         observation_type_options();
}

}  // namespace dasim
