#include "models/ode_model.hpp"
#include "models/registry.hpp"

namespace dasim {
namespace {

// Lorenz (1984): a westerly current x, and the cosine and sine phases y and z of its eddies.
struct Lorenz84Tendency {
  double a;
  double b;
  double forcing;
  double eddy_forcing;

  static constexpr std::size_t size() { return 3; }

  void evaluate(const double* x, double* f) const {
    f[0] = (a * (forcing - x[0])) - (x[1] * x[1]) - (x[2] * x[2]);
    f[1] = (x[0] * (x[1] - b * x[2])) - x[1] + eddy_forcing;
    f[2] = (x[0] * (b * x[1] + x[2])) - x[2];
  }

  [[nodiscard]] arma::mat33 jacobian(const double* x) const {
    return {{-a, -2 * x[1], -2 * x[2]},
            {x[1] - (b * x[2]), x[0] - 1, -b * x[0]},
            {(b * x[1]) + x[2], b * x[0], x[0] - 1}};
  }

  void tangent(const double* x, const double* d, double* f) const {
    std::ranges::copy(arma::vec3(jacobian(x) * arma::vec3(d)), f);
  }
  void adjoint(const double* x, const double* d, double* f) const {
    std::ranges::copy(arma::vec3(jacobian(x).t() * arma::vec3(d)), f);
  }
};

class Lorenz84 final : public OdeModel<Lorenz84Tendency> {
 public:
  explicit Lorenz84(const Settings& settings)
      : OdeModel({settings.real("a"), settings.real("b"), settings.real("forcing"),
                  settings.real("eddy_forcing")},
                 settings.real("dt")) {}

  [[nodiscard]] arma::vec typical_state(Random& random) const override {
    return spun_up(random.normal(3), 100);
  }
};

}  // namespace

ModelEntry lorenz84_model() {
  return {"lorenz84",
          "A westerly current and its eddies, in three variables (Lorenz 1984)",
          {{.key = "a",
            .help = "damping of the current, relative to that of the eddies",
            .fallback = 0.25},
           {.key = "b", .help = "displacement of the eddies by the current", .fallback = 4.0},
           {.key = "forcing", .help = "the symmetric heating F", .fallback = 8.0},
           {.key = "eddy_forcing", .help = "the asymmetric heating G", .fallback = 1.0},
           time_step_option(0.05)},
          construct_model<Lorenz84>};
}

}  // namespace dasim
