#pragma once

#include <string>

#include "experiment/recipe.hpp"

namespace dasim {

struct Verification {
  std::string text{};
  std::size_t failures = 0;
};

/// Checks the model and network of each of the recipe's scenarios, from the start of its first
/// truth.
Verification verify_recipe(Recipe recipe);

}  // namespace dasim
