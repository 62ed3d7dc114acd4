#include <bit>
#include <cmath>
#include <numbers>

#include "core/limits.hpp"
#include "models/gyre/gyre_kernel.hpp"
#include "models/registry.hpp"
#include "numerics/spans.hpp"

namespace dasim {

Gyre::Gyre(std::size_t intervals_per_side, double froude_number, double rossby_number,
           double friction_coefficient)
    : intervals(intervals_per_side),
      froude(froude_number),
      rossby(rossby_number),
      friction(friction_coefficient) {
  const auto m = static_cast<double>(intervals);
  for (std::size_t k = 0; k <= intervals; ++k) {
    const double angle = std::numbers::pi * static_cast<double>(k) / m;
    cosines.push_back(std::cos(angle));
    sines.push_back(std::sin(angle));
    reversed.push_back(k == 0 ? 0 : (reversed[k / 2] / 2) + (k % 2 * intervals / 2));
    wind.insert(wind.end(), intervals + 1, -2 * std::numbers::pi * std::sin(2 * angle));
    const double diagonal = 4 - (2 * cosines.back()) + (froude / (m * m));
    pivots.push_back(0);
    for (std::size_t i = 1; i <= intervals; ++i) pivots.push_back(1 / (diagonal - pivots.back()));
  }
}

namespace {

Gyre gyre_from(const Settings& settings) {
  if (!std::has_single_bit(settings.count("points") - 1)) {
    settings.refuse("points", "must be one more than a power of 2, like 65, 129 or 257");
  }
  require_room(settings, "points", numbers_per_variable * std::pow(settings.count("points"), 2));
  return {settings.count("points") - 1, settings.real("froude"), settings.real("rossby"),
          settings.real("friction")};
}

// Sakov and Oke (2008). With q = laplacian psi - F psi,
//
//   q_t = -psi_x - rossby (psi_x q_y - psi_y q_x) - friction laplacian^3 psi - 2 pi sin(2 pi y),
//
// where psi and its first two Laplacians are 0 on the walls.
class DoubleGyre final : public Model {
 public:
  explicit DoubleGyre(const Settings& settings)
      : gyre_(gyre_from(settings)), dt_(settings.real("dt")), spin_up_(settings.real("spin_up")) {
    const std::size_t side = gyre_.intervals + 1;
    const arma::mat line = Geometry::line(side).coordinates;
    geometry_ = {arma::join_cols(arma::repmat(line, 1, side), arma::repelem(line, 1, side)),
                 arma::zeros(2)};
  }

  [[nodiscard]] std::size_t size() const override { return geometry_.coordinates.n_cols; }
  [[nodiscard]] double dt() const override { return dt_; }
  [[nodiscard]] std::vector<Field> fields() const override { return {{"psi", 0, size()}}; }
  [[nodiscard]] const Geometry* geometry() const override { return &geometry_; }

  void advance(arma::mat& states, double /*time*/, std::size_t steps) const override {
    gyre_.advance(span_of(states), dt_, steps);
  }

  [[nodiscard]] arma::vec typical_state(Random& random) const override {
    return spun_up(0.01 * random.normal(size()), spin_up_);
  }

 private:
  Gyre gyre_;
  double dt_;
  double spin_up_;
  Geometry geometry_;
};

}  // namespace

ModelEntry gyre_model() {
  return {"qg",
          "A wind-driven double gyre (Sakov and Oke 2008); the stream function, x fastest, with "
          "lengths in points",
          {{.key = "points",
            .type = Type::integer,
            .help = "along each side, both walls included",
            .fallback = 129,
            .range = between(17, 4097)},
           {.key = "froude",
            .help = "F, the squared ratio of the side to the deformation radius",
            .fallback = 1600.0,
            .range = at_least(0)},
           {.key = "rossby",
            .help = "the factor on the advection",
            .fallback = 1e-5,
            .range = at_least(0)},
           {.key = "friction",
            .help = "the factor on the third Laplacian of the stream function",
            .fallback = 2e-12,
            .range = at_least(0)},
           time_step_option(1.25),
           spin_up_option(3500)},
          construct_model<DoubleGyre>,
          {{"points", {17}}, {"friction", {2e-8}}}};
}

}  // namespace dasim
