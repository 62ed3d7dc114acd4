#include "models/lorenz63/lorenz63.hpp"

#include "models/lorenz63/step_kernel.hpp"
#include "models/ode_model.hpp"
#include "models/registry.hpp"
#include "numerics/spans.hpp"

namespace dasim {
namespace {

class Lorenz63 final : public OdeModel<Lorenz63Tendency> {
 public:
  explicit Lorenz63(const Settings& settings)
      : OdeModel({settings.real("sigma"), settings.real("rho"), settings.real("beta")},
                 settings.real("dt")) {}

  void advance(arma::mat& states, double /*time*/, std::size_t steps) const override {
    advance_lorenz63(span_of(states), tendency(), dt(), steps);
  }

  [[nodiscard]] arma::vec typical_state(Random& random) const override {
    return spun_up(arma::vec{1, 1, tendency().rho} + random.normal(3), 50);
  }
};

}  // namespace

ModelEntry lorenz63_model() {
  return {"lorenz63",
          "Three-variable convection (Lorenz 1963)",
          {{.key = "sigma", .help = "Prandtl number", .fallback = 10.0},
           {.key = "rho", .help = "scaled Rayleigh number", .fallback = 28.0},
           {.key = "beta", .help = "geometric factor", .fallback = 8.0 / 3},
           time_step_option(0.01)},
          construct_model<Lorenz63>};
}

}  // namespace dasim
