#include <bit>
#include <numbers>

#include "models/registry.hpp"
#include "models/spectral_model.hpp"

namespace dasim {
namespace {

Geometry kdv_ring(const Settings& settings) {
  Geometry ring = Geometry::ring(settings.count("size"), settings.real("length"));
  ring.coordinates -= settings.real("length") / 2;
  ring.chords = true;
  return ring;
}

// King et al. (2020), eq. 3.35, with a damping layer at the ends:
//   A_t = A_xxx + d/dx (A^2 / 2 - m_p A) + (4 a x exp(-a x^2) - sigma) A,   m_p = 1 - exp(-a x^2).
// Without the upper third of the modes the square has no aliases, which would in time blow up.
SpectralEquation kdv_equation(const Settings& settings) {
  const std::size_t size = settings.count("size");
  const bool single = is_single_precision(settings);
  if (single && !std::has_single_bit(size)) {
    settings.refuse("precision", "can be single only if the size is a power of 2");
  }
  const double length = settings.real("length");
  const double a = settings.real("jet_curvature");
  const arma::vec x = kdv_ring(settings).coordinates.t();
  const arma::vec jet = arma::exp(-a * arma::square(x));
  const arma::vec depth = arma::clamp((arma::abs(x) / length - 0.4) * 10, 0, 1);
  const std::size_t highest_mode = (size - 1) / 3;
  const arma::vec k =
      2 * std::numbers::pi / length * arma::regspace(0, static_cast<double>(highest_mode));
  return {size,  k,       arma::cx_vec(0 * k, -arma::pow(k, 3)),
          0.5,   jet - 1, 4 * a * x % jet - settings.real("damping") * arma::square(depth),
          single};
}

class Kdv final : public SpectralModel {
 public:
  explicit Kdv(const Settings& settings)
      : SpectralModel(kdv_ring(settings), kdv_equation(settings), settings.real("dt")),
        settings_(settings) {}

  [[nodiscard]] arma::vec typical_state(Random& random) const override {
    const arma::vec scatter = settings_.real("start_scatter") * random.normal(2);
    const double amplitude = settings_.real("start_amplitude") * std::abs(1 + (0.1 * scatter(0)));
    const double centre = settings_.real("start_position") + (2 * scatter(1));
    const arma::vec wave =
        amplitude / arma::square(arma::cosh(std::sqrt(amplitude / 12) * (nodes() - centre)));
    return spun_up(wave, settings_.real("spin_up"));
  }

 private:
  Settings settings_;
};

}  // namespace

ModelEntry kdv_model() {
  return {"kdv",
          "Rossby waves trapped in a jet: a Korteweg-de Vries equation (King et al. 2020)",
          {{.key = "size",
            .type = Type::integer,
            .help = "number of nodes",
            .fallback = 512,
            .range = between(8, 1e8)},
           {.key = "length",
            .help = "of the periodic domain, which is centred on 0",
            .fallback = 200.0,
            .range = above(0)},
           {.key = "jet_curvature",
            .help = "the constant a of the jet; 0 removes the jet",
            .fallback = 0.0005,
            .range = at_least(0)},
           {.key = "damping",
            .help = "greatest damping rate in the outer tenths of the domain",
            .fallback = 2.0,
            .range = at_least(0)},
           time_step_option(0.025),
           precision_option(),
           {.key = "start_amplitude",
            .help = "of the solitary wave from which a spin-up starts",
            .fallback = 2.0,
            .range = above(0)},
           {.key = "start_position", .help = "of that wave", .fallback = 40.0},
           {.key = "start_scatter",
            .help = "at 1, the amplitude varies by 10% and the position by 2",
            .fallback = 1.0,
            .range = at_least(0)},
           spin_up_option(600)},
          construct_model<Kdv>,
          {{"size", {128}}, {"dt", {0.1}}, {"spin_up", {100.0}}}};
}

}  // namespace dasim
