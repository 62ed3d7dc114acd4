#pragma once

#include "core/options/conditions.hpp"
#include "dasim/options.hpp"

namespace dasim {

/// Multiplicative inflation of the deviations from the mean. One of the two factors is always 1.
struct Inflation {
  explicit Inflation(const Settings& settings) {
    (settings.text("inflation_stage") == "prior" ? prior : posterior) = settings.real("inflation");
  }

  static Options options() {
    return {{.key = "inflation",
             .help = "factor on deviations from the mean, once per analysis",
             .fallback = 1.0,
             .range = above(0),
             .least_tuned = 1},
            {.key = "inflation_stage",
             .type = Type::text,
             .help = "whether inflation comes after or before the analysis",
             .fallback = "posterior",
             .choices = {"posterior", "prior"},
             .effective = unless_equal("inflation", {1.0})}};
  }

  double prior = 1;
  double posterior = 1;
};

}  // namespace dasim
