#include "models/registry.hpp"

#include "core/registry.hpp"

namespace dasim {
namespace {

std::vector<ModelEntry>& model_entries() {
  static std::vector<ModelEntry> entries = {
#define DASIM_ENTRY(function) function(),
#include "models/list.inc"
#undef DASIM_ENTRY
  };
  return entries;
}

}  // namespace

const std::vector<ModelEntry>& models() { return model_entries(); }

void add_model(ModelEntry entry) { add_named(model_entries(), std::move(entry), "model"); }

Option time_step_option(double fallback) {
  return {.key = "dt", .help = "length of a model step", .fallback = fallback, .range = above(0)};
}

Option precision_option() {
  return {.key = "precision",
          .type = Type::text,
          .help =
              "of the forecasts' steps; single is faster. A truth stays double, unless [truth] "
              "says otherwise",
          .fallback = "double",
          .choices = {"double", "single"}};
}

bool is_single_precision(const Settings& settings) {
  return settings.has("precision") && settings.text("precision") == "single";
}

Option spin_up_option(double fallback) {
  return {.key = "spin_up",
          .help = "time for which a start is run to give a typical state",
          .fallback = fallback,
          .range = between(0, 1e9)};
}

}  // namespace dasim
