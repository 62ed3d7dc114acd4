#include "recipe/idle_keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/options/conditions.hpp"
#include "recipe/sweep.hpp"

namespace dasim {

namespace {

// The section's options whose conditions hold neither in any case of its sweeps, nor at either
// bound of its tuned keys.
std::vector<const Option*> ineffective_options(const Section& section) {
  std::vector<const Option*> left;
  for (const Option& option : section.options) {
    if (option.effective.holds && section.table.find(option.key) != nullptr) {
      left.push_back(&option);
    }
  }
  if (left.empty()) return left;
  Section one{section.table, section.options};
  for_each_combination({&one, 1}, [&] {
    for (const auto bound : {&TunedKey::low, &TunedKey::high}) {
      for (const TunedKey& key : section.tuned) one.table.set(key.key, {key.*bound});
      std::erase_if(left, [&](const Option* option) { return option->effective.holds(one.table); });
    }
  });
  return left;
}

}  // namespace

std::vector<std::string> no_effect_warnings(const Recipe& recipe) {
  std::vector<std::string> warnings;

  const bool tunes = std::ranges::any_of(
      recipe.methods, [](const Section& method) { return !method.tuned.empty(); });
  for (const auto* sections : {&recipe.shared, &recipe.spin_up, &recipe.methods}) {
    for (const Section& section : *sections) {
      if (section.table.name == "tuning" && !tunes) {
        // It is no slip to replace the tuned keys by fixed values with --set.
        if (recipe.assigned) continue;
        for (const std::string& key : section.written) {
          warnings.push_back(no_effect_warning(section.table, key, "a tuned key"));
        }
        continue;
      }
      const std::vector<const Option*> options = ineffective_options(section);
      for (const std::string& key : section.written) {
        const auto option = std::ranges::find(options, key, &Option::key);
        if (option != options.end()) {
          warnings.push_back(no_effect_warning(section.table, key, (*option)->effective.words));
        }
      }
    }
  }
  return warnings;
}

Section without_ineffective_keys(Section section) {
  const std::vector<std::string> swept = swept_keys(section);
  for (const Option* option : ineffective_options(section)) {
    if (std::ranges::count(swept, option->key) == 0 &&
        std::ranges::count(section.tuned, option->key, &TunedKey::key) == 0) {
      section.table.erase(option->key);
    }
  }
  return section;
}

std::string IdleKeys::reason(std::string_view section, std::string_view key) const {
  if (!kind->uses(section, key)) return "to the kind " + kind->name();
  if (section == "initial" && key != "time" && has_climatology) {
    return "to a prior from [climatology]";
  }
  if (section == "spin_up" && !has_climatology) return "without 'climatology.samples'";
  if ((section == "observations" || section == "truth") && !kind->observes() && !has_spin_up) {
    return fmt::format("to the kind {} without a [[spin_up]]", kind->name());
  }
  return {};
}

void IdleKeys::refuse(const Table& section) const {
  for (const auto& [key, value] : section.entries) {
    if (const std::string why = reason(section.name, key); !why.empty()) {
      throw InputError(value.origin, fmt::format("'{}' does not apply {}; remove it",
                                                 section.qualified(key), why));
    }
  }
}

}  // namespace dasim
