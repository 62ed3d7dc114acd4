#pragma once

#include "recipe/kind.hpp"

namespace dasim {

/// Every kind of recipe. Each kind is defined in its own folder.
const RecipeKinds& recipe_kinds();

const RecipeKind& cycling_kind();
const RecipeKind& moments_kind();
const RecipeKind& scalar_kind();

}  // namespace dasim
