#include "api/catalog.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "api/data_folder.hpp"
#include "core/registry.hpp"
#include "dasim/error.hpp"

namespace dasim {

namespace fs = std::filesystem;

const std::vector<Family>& families() {
  static const std::vector<Family> entries = {
      {"scalar-quadrature",
       "King et al. (2020): quadrature against sampling in one variable",
       {"errors"}},
      {"kdv-cycle", "King et al. (2020): the AGR filter on trapped waves", {"cycling"}},
      {"boussinesq-cycle", "King et al. (2020): the AGR filter on a shear layer", {"cycling"}},
      {"lorenz96",
       "Filters on the Lorenz models, with those of Sung (2020)",
       {"sung-ensemble-size"}},
      {"skewness-regression",
       "Hodyss (2012) and Hodyss et al. (2017): polynomial filters",
       {"gamma", "ensemble-size"}},
      {"4dvar", "Lawless: variational assimilation beside the ensemble methods", {"window-length"}},
      {"league", "All methods, tuned alike, on seven problems", {"lorenz96-short"}},
      {"benchmarks", "Set-ups for which DAPPER lists scores", {"two-scale"}},
  };
  return entries;
}

std::vector<ShippedRecipe> shipped_recipes(const Family& family) {
  const fs::path folder = data_folder() / "experiments" / family.name;
  if (!fs::is_directory(folder)) {
    throw InputError(Origin{folder.string()},
                     "is missing; set DASIM_DATA to the folder that holds experiments/");
  }
  std::vector<ShippedRecipe> recipes;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (entry.path().extension() == ".toml") recipes.push_back({entry.path().stem(), entry.path()});
  }
  std::ranges::sort(recipes, {}, &ShippedRecipe::name);
  return recipes;
}

fs::path find_recipe(const std::string& name) {
  std::error_code ignored;
  if (fs::is_regular_file(name, ignored) || name.ends_with(".toml")) return name;
  std::vector<ShippedRecipe> all;
  for (const Family& family : families()) {
    for (const ShippedRecipe& recipe : shipped_recipes(family)) {
      all.push_back({family.name + '/' + recipe.name, recipe.path});
    }
  }
  return find_named(all, name, "recipe").path;
}

RecipeIdentity identify(const fs::path& recipe, bool quick) {
  std::error_code ignored;
  const fs::path folder = fs::weakly_canonical(recipe, ignored).parent_path();
  const bool shipped = fs::equivalent(folder.parent_path(), data_folder() / "experiments", ignored);
  return {shipped ? folder.filename().string() : "", recipe.stem().string(), quick};
}

fs::path reference_folder(const RecipeIdentity& recipe) {
  fs::path folder = data_folder() / "reference_results" / recipe.family / recipe.name;
  if (recipe.quick) folder /= "quick";
  if (recipe.family.empty() || !fs::exists(folder / "summary.csv")) {
    throw InputError(
        fmt::format("the recipe '{}' has no stored references; compare with an earlier "
                    "run by `dasim check RESULTS_DIR REFERENCE_DIR`",
                    recipe.name));
  }
  return folder;
}

}  // namespace dasim
