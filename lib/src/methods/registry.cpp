#include "methods/registry.hpp"

#include "core/options/conditions.hpp"
#include "core/options/validation.hpp"
#include "core/registry.hpp"
#include "methods/requirements.hpp"

namespace dasim {
namespace {

std::vector<MethodEntry>& method_entries() {
  static std::vector<MethodEntry> entries = {
#define DASIM_ENTRY(function) function(),
#include "methods/list.inc"
#undef DASIM_ENTRY
  };
  return entries;
}

}  // namespace

const std::vector<MethodEntry>& methods() { return method_entries(); }

std::unique_ptr<Method> make_method(const MethodEntry& entry, const Settings& settings,
                                    const Problem& problem) {
  require_needs(entry.traits, settings, problem);
  return entry.make(settings, problem);
}

std::string sample_size_key(const MethodEntry& entry, const Settings& settings) {
  const std::string key = entry.traits.ensemble ? "members" : entry.traits.sample_key;
  return settings.has(key) ? key : "";
}

Option noise_variance_option(Option::Condition effective) {
  return {.key = "noise_variance",
          .help = "the model noise that this method assumes, in place of the model's",
          .range = at_least(0),
          .effective = std::move(effective)};
}

Options for_members_only(Options options) {
  std::erase_if(options, [](const Option& option) { return option.key == "noise_variance"; });
  for (Option& option : options) {
    if (option.key == "smoother" || option.key == "lag" || option.key == "resample_below") {
      option.effective = never_without("a [[method]] of a recipe");
    }
    if (option.key == "regularization") option.effective = {};
  }
  return options;
}

void add_method(MethodEntry entry) {
  // A program written for version 1.0 declares no traits, so they are inferred from its keys.
  if (entry.traits == MethodTraits{}) {
    entry.traits.ensemble = find_option(entry.options, "members") != nullptr;
    entry.traits.sample_key = "initial_members";
  }
  add_named(method_entries(), std::move(entry), "method");
}

}  // namespace dasim
