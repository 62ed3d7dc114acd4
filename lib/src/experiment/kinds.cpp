#include "experiment/kinds.hpp"

namespace dasim {

const RecipeKinds& recipe_kinds() {
  static const RecipeKinds kinds = {&cycling_kind(), &moments_kind(), &scalar_kind()};
  return kinds;
}

}  // namespace dasim
