#include "space/taper.hpp"

#include <algorithm>
#include <cmath>

#include "dasim/options.hpp"

namespace dasim {
namespace {

// A Gaussian taper is cut off at this weight, which would be lost in rounding anyway.
constexpr double negligible_weight = 1e-16;

// Gaspari and Cohn (1999), eq. 4.10. The outer branch is factored, so that rounding cannot make it
// negative near its fourfold zero.
double gaspari_cohn(double z) {
  if (z >= 2) return 0;
  if (z <= 1) return 1 + (z * z * (-5.0 / 3 + z * (5.0 / 8 + z * (0.5 - z / 4))));
  const double gap = (2 - z) * (2 - z);
  return gap * gap * (z * (z + 2) - 0.5) / (12 * z);
}

}  // namespace

double Taper::weight(double distance) const {
  if (distance > reach()) return 0;
  const double z = distance / length;
  double value = 1;
  if (shape == Shape::gaspari_cohn) value = gaspari_cohn(z);
  if (shape == Shape::gaussian) value = std::exp(-z * z / 2);
  return value > cutoff ? value : 0;
}

double Taper::reach() const {
  if (shape == Shape::gaspari_cohn) return 2 * length;
  if (shape == Shape::gaussian) {
    return length * std::sqrt(-2 * std::log(std::max(cutoff, negligible_weight)));
  }
  // Keeps a point at exactly the step's length inside, however its distance was rounded.
  return length * (1 + 1e-12);
}

Options taper_options() {
  return {{.key = "localization",
           .help = "taper length in the model's coordinates: the half-width of Gaspari-Cohn (zero "
                   "from twice that), the standard deviation of a Gaussian, the reach of a step",
           .range = above(0)},
          {.key = "vertical_localization",
           .help = "another length along the last of several axes",
           .range = above(0),
           .needs = "localization"},
          {.key = "taper",
           .type = Type::text,
           .help = "shape of the taper",
           .fallback = "gaspari-cohn",
           .choices = {"gaspari-cohn", "gaussian", "step"},
           .needs = "localization"},
          {.key = "taper_cutoff",
           .help = "weights up to this are dropped",
           .fallback = 0.0,
           .range = between(0, 0.5),
           .needs = "localization"}};
}

std::optional<Taper> read_taper(const Settings& settings) {
  if (!settings.has("localization")) return std::nullopt;
  Taper taper{.length = settings.real("localization"), .cutoff = settings.real("taper_cutoff")};
  if (settings.text("taper") == "gaussian") taper.shape = Taper::Shape::gaussian;
  if (settings.text("taper") == "step") taper.shape = Taper::Shape::step;
  if (settings.has("vertical_localization")) {
    taper.has_vertical_length = true;
    taper.vertical_stretch = taper.length / settings.real("vertical_localization");
  }
  return taper;
}

}  // namespace dasim
