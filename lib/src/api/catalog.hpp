#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "results/manifest.hpp"

namespace dasim {

/// The shipped recipes in one folder of experiments/. Each family is also a command.
struct Family {
  std::string name;
  std::string summary;
  std::vector<std::string> headline;  ///< The recipes that run when none is named.
};

const std::vector<Family>& families();

struct ShippedRecipe {
  std::string name;
  std::filesystem::path path;
};

/// In alphabetical order.
std::vector<ShippedRecipe> shipped_recipes(const Family& family);

/// The file of that name if there is one, or else the shipped recipe FAMILY/NAME. Throws
/// InputError.
std::filesystem::path find_recipe(const std::string& name);

RecipeIdentity identify(const std::filesystem::path& recipe, bool quick);

/// Where a recipe's stored references are. Throws InputError if it has none.
std::filesystem::path reference_folder(const RecipeIdentity& recipe);

}  // namespace dasim
