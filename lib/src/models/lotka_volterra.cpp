
#include <numeric>
#include "models/ode_model.hpp"
#include "models/registry.hpp"

namespace dasim {
namespace {

// Four competing species, dx_i/dt = r_i x_i (1 - sum of a_ij x_j), with the chaotic coefficients of
// Vano et al. (2006). All stay positive, and some are often close to 0.
struct CompetitionTendency {
  static constexpr std::size_t species = 4;
  static constexpr std::array<double, species> rates = {1, 0.72, 1.53, 1.27};
  static constexpr std::array<std::array<double, species>, species> rivalry = {
      {{1, 1.09, 1.52, 0}, {0, 1, 0.44, 1.36}, {2.33, 0, 1, 0.47}, {1.21, 0.51, 0.35, 1}}};

  static constexpr std::size_t size() { return species; }

  static double crowding(std::size_t i, const double* x) {
    return std::inner_product(x, x + species, rivalry.at(i).begin(), 0.0);
  }

  static void evaluate(const double* x, double* f) {
    for (std::size_t i = 0; i < species; ++i) f[i] = rates.at(i) * x[i] * (1 - crowding(i, x));
  }

  static void tangent(const double* x, const double* d, double* f) {
    for (std::size_t i = 0; i < species; ++i) {
      f[i] = rates.at(i) * (d[i] * (1 - crowding(i, x)) - x[i] * crowding(i, d));
    }
  }

  static void adjoint(const double* x, const double* d, double* f) {
    for (std::size_t j = 0; j < species; ++j) {
      f[j] = rates.at(j) * d[j] * (1 - crowding(j, x));
      for (std::size_t i = 0; i < species; ++i) {
        f[j] -= rates.at(i) * x[i] * rivalry.at(i).at(j) * d[i];
      }
    }
  }
};

class LotkaVolterra final : public OdeModel<CompetitionTendency> {
 public:
  explicit LotkaVolterra(const Settings& settings) : OdeModel({}, settings.real("dt")) {}

  [[nodiscard]] std::vector<Field> fields() const override { return {{"x", 0, size(), 0.01}}; }

  [[nodiscard]] arma::vec typical_state(Random& random) const override {
    arma::vec state(size());
    for (double& share : state) share = 0.2 + (0.2 * random.uniform());
    return spun_up(state, 500);
  }
};

}  // namespace

ModelEntry lotka_volterra_model() {
  return {"lotka-volterra",
          "Four competing species, which stay positive and are skewed (Vano et al. 2006)",
          {time_step_option(0.5)},
          construct_model<LotkaVolterra>};
}

}  // namespace dasim
