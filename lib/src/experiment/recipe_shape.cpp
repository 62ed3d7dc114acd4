#include "experiment/recipe_shape.hpp"

#include <fmt/format.h>

#include "core/values.hpp"

namespace dasim {
namespace {

const char* why_idle_in_regression(std::string_view section, std::string_view key) {
  const bool spread = key == "variance" || key == "std";
  const bool idle = section == "model" || section == "truth" || section == "climatology" ||
                    section == "estimate" || section == "spin_up" || section == "run" ||
                    section == "tuning" ||
                    ((section == "initial" || section == "observations") && !spread) ||
                    (section == "output" && key != "figures") ||
                    (section == "method" && (key.ends_with(".tune") || key == "noise_variance"));
  return idle ? "to the kind regression" : nullptr;
}

}  // namespace

RecipeKind kind_of(const Table& top) {
  const std::string kind = top.find("kind") != nullptr ? to_plain(*top.find("kind")) : "";
  if (kind == "moments") return RecipeKind::moments;
  return kind == "regression" ? RecipeKind::regression : RecipeKind::cycling;
}

RecipeShape::RecipeShape(const Table& top, const Table& climatology, bool spins_up)
    : kind_(kind_of(top)), sampled_(climatology.find("samples") != nullptr), spins_up_(spins_up) {}

const char* RecipeShape::why_idle(std::string_view section, std::string_view key) const {
  if (section == "propagation" && kind_ != RecipeKind::moments) {
    return "unless the recipe's 'kind' is moments";
  }
  if (kind_ == RecipeKind::regression) return why_idle_in_regression(section, key);
  if (section == "regression") return "unless the recipe's 'kind' is regression";
  if (section == "initial" && key != "time" && sampled_) return "to a prior from [climatology]";
  if (section == "spin_up" && !sampled_) return "without 'climatology.samples'";
  if (kind_ == RecipeKind::cycling) return nullptr;
  if ((section == "run" && key != "repeats") || (section == "output" && key != "figures") ||
      section == "tuning" || section == "estimate" || key.ends_with(".tune") ||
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
