#include "experiment/recipe_shape.hpp"

#include <fmt/format.h>

#include "core/values.hpp"

namespace dasim {

RecipeShape::RecipeShape(const Table& top, const Table& climatology, bool spins_up)
    : moments_(top.find("kind") != nullptr && to_plain(*top.find("kind")) == "moments"),
      sampled_(climatology.find("samples") != nullptr),
      spins_up_(spins_up) {}

const char* RecipeShape::why_idle(std::string_view section, std::string_view key) const {
  if (section == "initial" && key != "time" && sampled_) return "to a prior from [climatology]";
  if (section == "spin_up" && !sampled_) return "without 'climatology.samples'";
  if (!moments_) {
    return section == "propagation" ? "unless the recipe's 'kind' is moments" : nullptr;
  }
  if ((section == "run" && key != "repeats") || (section == "output" && key != "figures") ||
      section == "tuning" || key.ends_with(".tune") ||
      (section == "observations" && key == "every")) {
    return "to the kind moments";
  }
  if ((section == "observations" || section == "truth") && !spins_up_) {
    return "to the kind moments without a [[spin_up]]";
  }
  return nullptr;
}

void RecipeShape::refuse_idle_keys(const Table& section) const {
  for (const auto& [key, value] : section.entries) {
    if (const char* reason = why_idle(section.name, key)) {
      throw InputError(value.origin, fmt::format("'{}' does not apply {}; remove it",
                                                 section.qualified(key), reason));
    }
  }
}

}  // namespace dasim
