#include "methods/registry.hpp"

#include "core/registry.hpp"
#include "core/validation.hpp"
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

void add_method(MethodEntry entry) {
  // A program written for version 1.0 declares no traits, so they are inferred from its keys.
  if (entry.traits == MethodTraits{}) {
    entry.traits.ensemble = find_option(entry.options, "members") != nullptr;
    entry.traits.sample_key = "initial_members";
  }
  add_named(method_entries(), std::move(entry), "method");
}

}  // namespace dasim
