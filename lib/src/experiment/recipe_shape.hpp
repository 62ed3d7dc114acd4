#pragma once

#include <string_view>

#include "dasim/options.hpp"

namespace dasim {

/// The choices of a recipe that leave keys of other sections without effect.
class RecipeShape {
 public:
  RecipeShape(const Table& top, const Table& climatology, bool spins_up);

  /// Null if the key has an effect.
  [[nodiscard]] const char* why_idle(std::string_view section, std::string_view key) const;
  /// For a section as it was written, without defaults.
  void refuse_idle_keys(const Table& section) const;

 private:
  bool moments_;
  bool sampled_;
  bool spins_up_;
};

}  // namespace dasim
