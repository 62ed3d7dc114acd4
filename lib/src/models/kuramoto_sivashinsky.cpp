#include <numbers>

#include "models/registry.hpp"
#include "models/spectral_model.hpp"

namespace dasim {
namespace {

// u_t = -u u_x - u_xx - u_xxxx, as Kassam and Trefethen (2005) integrate it: all modes are kept,
// and on an even grid the highest one gets the wavenumber 0.
SpectralEquation kuramoto_sivashinsky_equation(const Settings& settings) {
  const std::size_t size = settings.count("size");
  const std::size_t highest_mode = size / 2;
  arma::vec k = 2 * std::numbers::pi / settings.real("length") *
                arma::regspace(0, static_cast<double>(highest_mode));
  if (size % 2 == 0) k(highest_mode) = 0;
  return {size, k, arma::cx_vec(arma::square(k) - arma::pow(k, 4), 0 * k), -0.5};
}

class KuramotoSivashinsky final : public SpectralModel {
 public:
  explicit KuramotoSivashinsky(const Settings& settings)
      : SpectralModel(Geometry::ring(settings.count("size"), settings.real("length")),
                      kuramoto_sivashinsky_equation(settings), settings.real("dt")),
        spin_up_(settings.real("spin_up")) {}

  [[nodiscard]] arma::vec typical_state(Random& random) const override {
    const arma::vec phase = 2 * std::numbers::pi / geometry()->periods(0) * nodes();
    const arma::vec weights = 1 + 0.1 * random.normal(2);
    return spun_up(weights(0) * arma::cos(phase) % (1 + weights(1) * arma::sin(phase)) +
                       0.1 * arma::sin(3 * phase),
                   spin_up_);
  }

 private:
  double spin_up_;
};

}  // namespace

ModelEntry kuramoto_sivashinsky_model() {
  return {"kuramoto-sivashinsky",
          "Chaotic flame fronts on a ring",
          {{.key = "size",
            .type = Type::integer,
            .help = "number of nodes",
            .fallback = 128,
            .range = between(8, 1e8)},
           {.key = "length",
            .help = "of the ring",
            .fallback = 32 * std::numbers::pi,
            .range = above(0)},
           time_step_option(0.5),
           spin_up_option(150)},
          construct_model<KuramotoSivashinsky>};
}

}  // namespace dasim
