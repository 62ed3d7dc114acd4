#pragma once

#include <cstdint>
#include <optional>

#include "dasim/options.hpp"

namespace dasim {

/// The weight that localization gives to an observation at a distance.
struct Taper {
  enum class Shape : std::uint8_t { gaspari_cohn, gaussian, step };

  Shape shape = Shape::gaspari_cohn;
  double length = 1;
  double cutoff = 0;            ///< Weights up to this become 0.
  double vertical_stretch = 1;  ///< Multiplies distances along the last axis.

  [[nodiscard]] double weight(double distance) const;
  /// Beyond this distance the weight is 0.
  [[nodiscard]] double reach() const;
};

Options taper_options();
/// Empty unless the settings ask for localization.
std::optional<Taper> read_taper(const Settings& settings);

}  // namespace dasim
