#include "recipe/idle_keys.hpp"

#include <fmt/format.h>

namespace dasim {

std::string IdleKeys::reason(std::string_view section, std::string_view key) const {
  if (!kind->uses(section, key)) return "to the kind " + kind->name();
  if (section == "initial" && key != "time" && has_climatology) {
    return "to a prior from [climatology]";
  }
  if (section == "spin_up" && !has_climatology) return "without 'climatology.samples'";
  if ((section == "observations" || section == "truth") && !kind->observes() && !has_spin_up) {
    return fmt::format("to the kind {} without a [[spin_up]]", kind->name());
  }
  return {};
}

void IdleKeys::refuse(const Table& section) const {
  for (const auto& [key, value] : section.entries) {
    if (const std::string why = reason(section.name, key); !why.empty()) {
      throw InputError(value.origin, fmt::format("'{}' does not apply {}; remove it",
                                                 section.qualified(key), why));
    }
  }
}

}  // namespace dasim
