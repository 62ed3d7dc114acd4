#include "models/ode_model.hpp"
#include "models/registry.hpp"
#include "numerics/kernels/lorenz.hpp"
#include "numerics/spans.hpp"

namespace dasim {
namespace {

// Lorenz (1963).
class Lorenz63 final : public OdeModel {
 public:
  explicit Lorenz63(const Settings& settings)
      : OdeModel(settings.real("dt")),
        c_{settings.real("sigma"), settings.real("rho"), settings.real("beta")} {}

  [[nodiscard]] std::size_t size() const override { return 3; }

  [[nodiscard]] arma::mat tendency(const arma::mat& states) const override {
    const arma::rowvec x = states.row(0);
    const arma::rowvec y = states.row(1);
    const arma::rowvec z = states.row(2);
    return arma::join_cols(c_.sigma * (y - x), x % (c_.rho - z) - y, x % y - c_.beta * z);
  }

  [[nodiscard]] arma::mat tendency_tangent(const arma::vec& state,
                                           const arma::mat& directions) const override {
    const arma::mat jacobian = {{-c_.sigma, c_.sigma, 0},
                                {c_.rho - state(2), -1, -state(0)},
                                {state(1), state(0), -c_.beta}};
    return jacobian * directions;
  }

  void advance(arma::mat& states, double /*time*/, std::size_t steps) const override {
    advance_lorenz63(span_of(states), c_, dt(), steps);
  }

  [[nodiscard]] arma::vec typical_state(Random& random) const override {
    return spun_up(arma::vec{1, 1, c_.rho} + random.normal(3), 50);
  }

 private:
  Lorenz63Parameters c_;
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
