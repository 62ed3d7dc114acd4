#pragma once

#include <cstdint>
#include <string_view>

#include "dasim/options.hpp"

namespace dasim {

enum class RecipeKind : std::uint8_t { cycling, moments, regression };

/// From the keys before any section.
RecipeKind kind_of(const Table& top);

/// The choices of a recipe that leave keys of other sections without effect.
class RecipeShape {
 public:
  RecipeShape(const Table& top, const Table& climatology, bool spins_up);

  /// Null if the key has an effect.
  [[nodiscard]] const char* why_idle(std::string_view section, std::string_view key) const;
  /// For a section as it was written, without defaults.
  void refuse_idle_keys(const Table& section) const;

 private:
  RecipeKind kind_;
  bool sampled_;
  bool spins_up_;
};

}  // namespace dasim
