#pragma once

#include <string>

#include "recipe/recipe.hpp"

namespace dasim {

struct Verification {
  std::string text{};
  std::size_t failures = 0;
};

/// Checks the model and network of each of the recipe's scenarios, from the start of its first
/// truth.
Verification verify_recipe(const std::filesystem::path& path, const Overrides& overrides);

}  // namespace dasim
