#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "recipe/recipe.hpp"

namespace dasim {

/// Tells which keys have no effect, given the recipe's kind and the source of its prior.
struct IdleKeys {
  /// Why the key has no effect, as the end of "... does not apply". Empty if it has an effect.
  [[nodiscard]] std::string reason(std::string_view section, std::string_view key) const;
  /// Throws InputError at the first idle key of a section as it was written, without defaults.
  void refuse(const Table& section) const;

  const RecipeKind* kind;
  bool has_climatology;
  bool has_spin_up;
};

// Earlier releases accepted keys that other keys leave without effect, so those only bring
// warnings.

/// One for each key that the user gave and that has an effect in none of the cases.
std::vector<std::string> no_effect_warnings(const Recipe& recipe);

/// Without the keys that have an effect in none of its cases. Swept and tuned keys stay.
Section without_ineffective_keys(Section section);

}  // namespace dasim
