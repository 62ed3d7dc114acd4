#pragma once

#include <string>
#include <string_view>

#include "recipe/kind.hpp"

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

}  // namespace dasim
