#include <fmt/format.h>
#include <cmath>

#include "core/limits.hpp"
#include "io/units.hpp"
#include "models/held_suarez/zonal_climate.hpp"
#include "models/physical_model.hpp"
#include "models/registry.hpp"
#include "numerics/angles.hpp"
#include "numerics/spans.hpp"

namespace dasim {
namespace {

// The dry, hydrostatic primitive equations over flat ground, in sigma = p / ps, with
// f = 2 Omega sin(lat) + u tan(lat) / a:
//
//   Du/Dt = f v - Phi_x - R T (ln ps)_x      DT/Dt = kappa T omega / p
//   Dv/Dt = -f u - Phi_y - R T (ln ps)_y     dPhi/d(ln sigma) = -R T
//   ps_t = -integral of div(ps (u, v)) d sigma
//
// A step is some rounds of adjustment, advection and damping, and then the forcing. Each of those
// has a file in this folder.

double unit_seconds(const Settings& settings) {
  const std::optional<double> seconds = unit_factor(settings.text("time_unit"), "s");
  if (!seconds) settings.refuse("time_unit", "is no unit of time; try days or hours");
  return *seconds;
}

int cell_rows(const Settings& settings) {
  const double rows = 180 / settings.real("resolution");
  if (std::abs(rows - std::round(rows)) > 1e-4 * rows) {
    settings.refuse("resolution",
                    fmt::format("must divide 180 degrees; the nearest that does is {:.6g}",
                                180 / std::round(rows)));
  }
  require_room(
      settings, "resolution",
      numbers_per_variable * 6 * rows * rows * static_cast<double>(settings.count("levels")),
      "make it larger");
  return static_cast<int>(std::lround(rows));
}

// The jets must not cross a cell in a round, and the top level's damping overshoots in a long one.
int rounds_per_step(const Settings& settings, double step_seconds, double resolution) {
  const double usual = 200 * std::min(resolution, 6.0);
  const auto rounds_of = [&](double seconds) {
    return static_cast<int>(std::ceil((step_seconds / seconds) * (1 - 1e-9)));
  };
  if (!settings.has("rounds")) return rounds_of(usual);
  const double longest = 1.5 * usual;
  const auto rounds = static_cast<int>(settings.count("rounds"));
  if (rounds < rounds_of(longest)) {
    settings.refuse("rounds", fmt::format("gives rounds of {:g} s, and at this resolution the "
                                          "limit is {:g} s; use at least {}",
                                          step_seconds / rounds, longest, rounds_of(longest)));
  }
  return rounds;
}

CirculationScheme scheme_from(const Settings& settings) {
  constexpr double longest_step = 3 * 3600;  // Forcing that lags further feeds the fast waves.
  CirculationScheme scheme(cell_rows(settings), static_cast<int>(settings.count("levels")));
  if (settings.has("dt")) scheme.step_seconds = settings.real("dt") * unit_seconds(settings);
  if (scheme.step_seconds > longest_step * (1 + 1e-9)) {
    settings.refuse("dt",
                    fmt::format("is in {0}, and the limit for a step of the forcing is {1:g} {0}; "
                                "without the key, a step is an hour",
                                settings.text("time_unit"), longest_step / unit_seconds(settings)));
  }
  scheme.rounds = rounds_per_step(settings, scheme.step_seconds, 180.0 / scheme.rows);
  scheme.forced = settings.flag("forcing");
  scheme.damped = settings.flag("damping");
  scheme.single_precision = is_single_precision(settings);
  return scheme;
}

// Rows of longitude, latitude and sigma.
arma::mat places_of(const CirculationScheme& scheme, bool of_corners,
                    const std::vector<double>& sigmas) {
  std::vector<double> places;
  for (const double sigma : sigmas) {
    for (const double latitude : scheme.latitudes(of_corners)) {
      for (int i = 0; i < scheme.columns; ++i) {
        places.insert(places.end(),
                      {(i + (of_corners ? 1 : 0.5)) * 180 / scheme.rows, latitude, sigma});
      }
    }
  }
  return {places.data(), 3, places.size() / 3};
}

class HeldSuarez final : public Model, public PhysicalModel {
 public:
  explicit HeldSuarez(const Settings& settings)
      : scheme_(scheme_from(settings)),
        time_unit_(settings.text("time_unit")),
        dt_(settings.has("dt") ? settings.real("dt")
                               : scheme_.step_seconds / unit_seconds(settings)),
        spin_up_(settings.has("spin_up") ? settings.real("spin_up")
                                         : 200 * 86400 / unit_seconds(settings)) {
    std::vector<double> sigmas(static_cast<std::size_t>(scheme_.levels));
    for (int k = 0; k < scheme_.levels; ++k) {
      sigmas[static_cast<std::size_t>(k)] = scheme_.layer(k).sigma;
    }
    const arma::mat ground = places_of(scheme_, false, {1.0});
    const arma::mat cells = places_of(scheme_, false, sigmas);
    const arma::mat corners = places_of(scheme_, true, sigmas);
    geometry_ = {arma::join_rows(ground, cells, corners, corners), arma::zeros(3), false,
                 earth_radius};
    // The scales are the standard deviations of the default climate.
    fields_ = {{"ps", 0, ground.n_cols, 585},
               {"T", ground.n_cols, cells.n_cols, 2.5},
               {"u", ground.n_cols + cells.n_cols, corners.n_cols, 4.9},
               {"v", ground.n_cols + cells.n_cols + corners.n_cols, corners.n_cols, 4.9}};
  }

  [[nodiscard]] std::size_t size() const override { return scheme_.size(); }
  [[nodiscard]] double dt() const override { return dt_; }
  [[nodiscard]] std::vector<Field> fields() const override { return fields_; }
  [[nodiscard]] const Geometry* geometry() const override { return &geometry_; }

  [[nodiscard]] std::vector<std::string> field_units() const override {
    return {"Pa", "K", "m s-1", "m s-1"};
  }
  [[nodiscard]] std::string time_unit() const override { return time_unit_; }
  [[nodiscard]] std::string vertical_name() const override {
    return "pressure over surface pressure";
  }

  void advance(arma::mat& states, double /*time*/, std::size_t steps) const override {
    scheme_.advance(span_of(states), steps);
  }

  [[nodiscard]] arma::vec typical_state(Random& random) const override {
    const Field& temperature = fields_[1];
    arma::vec state = zonal_climate(scheme_);
    state.subvec(temperature.first, arma::size(temperature.size, 1)) +=
        0.1 * random.normal(temperature.size);
    return spun_up(state, spin_up_);
  }

 private:
  CirculationScheme scheme_;
  std::string time_unit_;
  double dt_;
  double spin_up_;
  Geometry geometry_;
  std::vector<Field> fields_;
};

}  // namespace

ModelEntry held_suarez_model() {
  return {
      "held-suarez",
      "A dry global atmosphere (Held and Suarez 1994); ps, T, u and v, longitude fastest",
      {{.key = "resolution",
        .help = "the grid's spacing in degrees, which must divide 180",
        .fallback = 6.0,
        .range = between(0.25, 30)},
       {.key = "levels",
        .type = Type::integer,
        .help = "layers of equal mass",
        .fallback = 5,
        .range = between(2, 50)},
       precision_option(),
       {.key = "time_unit",
        .type = Type::text,
        .help = "the unit of all times; a file's own unit takes its place",
        .fallback = "days"},
       {.key = "dt", .help = "length of a model step; without it, an hour", .range = above(0)},
       {.key = "rounds",
        .type = Type::integer,
        .help = "rounds of the dynamics per step; without it 3 an hour, and more on a finer grid",
        .range = between(1, 1e4)},
       {.key = "forcing",
        .type = Type::flag,
        .help = "whether heating and friction act",
        .fallback = true},
       {.key = "damping",
        .type = Type::flag,
        .help = "whether short waves and the top level are damped",
        .fallback = true},
       {.key = "spin_up",
        .help = "time for which a start is run to give a typical state; without it, 200 days",
        .range = between(0, 1e9)}},
      construct_model<HeldSuarez>,
      {{"resolution", {30.0}}, {"levels", {2}}, {"spin_up", {20.0}}}};
}

}  // namespace dasim
