#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace dasim {

class Settings;
struct Option;

/// The weight that localization gives to an observation at a distance.
struct Taper {
  enum class Shape : std::uint8_t { gaspari_cohn, gaussian, step };

  Shape shape = Shape::gaspari_cohn;
  double length = 1;
  double cutoff = 0;            ///< Weights up to this become 0.
  double vertical_stretch = 1;  ///< Multiplies distances along the last axis.

  bool has_vertical_length = false;  ///< On a sphere, heights count only with one.

  bool operator==(const Taper&) const = default;

  [[nodiscard]] double weight(double distance) const;
  /// Beyond this distance the weight is 0.
  [[nodiscard]] double reach() const;
};

std::vector<Option> taper_options();
/// Empty unless the settings ask for localization.
std::optional<Taper> read_taper(const Settings& settings);

}  // namespace dasim
