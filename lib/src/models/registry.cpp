#include "models/registry.hpp"

namespace dasim {

const std::vector<ModelEntry>& models() {
  static const std::vector<ModelEntry> entries = {
      linear_model(),
      lorenz63_model(),
      lorenz96_model(),
  };
  return entries;
}

Option time_step_option(double fallback) {
  return {.key = "dt", .help = "length of a model step", .fallback = fallback, .range = above(0)};
}

}  // namespace dasim
