#include "models/registry.hpp"

namespace dasim {
namespace {

// King et al. (2020), eq. 3.19.
class Polynomial final : public Model {
 public:
  explicit Polynomial(const Settings& settings)
      : coefficients_{settings.real("c4"), settings.real("c3"), settings.real("c2"),
                      settings.real("c1"), 0},
        dt_(settings.real("dt")) {}

  [[nodiscard]] std::size_t size() const override { return 1; }
  [[nodiscard]] double dt() const override { return dt_; }
  [[nodiscard]] arma::vec typical_state(Random& /*random*/) const override { return {0.0}; }

  void advance(arma::mat& states, double /*time*/, std::size_t steps) const override {
    for (std::size_t step = 0; step < steps; ++step) states = arma::polyval(coefficients_, states);
  }

  [[nodiscard]] bool has_tangent() const override { return true; }
  [[nodiscard]] bool has_adjoint() const override { return true; }

  void advance_tangent(const arma::mat& record, arma::mat& directions,
                       double /*time*/) const override {
    const arma::vec derivative = coefficients_.head(4) % arma::vec{4, 3, 2, 1};
    directions *= arma::prod(arma::vec(arma::polyval(derivative, record.t())));
  }

  void advance_adjoint(const arma::mat& record, arma::vec& sensitivity,
                       double time) const override {
    advance_tangent(record, sensitivity, time);
  }

 private:
  arma::vec coefficients_;
  double dt_;
};

}  // namespace

ModelEntry polynomial_model() {
  return {"polynomial",
          "The scalar map c1 x + c2 x^2 + c3 x^3 + c4 x^4",
          {{.key = "c1", .help = "coefficient of x", .fallback = 0.0},
           {.key = "c2", .help = "coefficient of x^2", .fallback = 0.0},
           {.key = "c3", .help = "coefficient of x^3", .fallback = 0.0},
           {.key = "c4", .help = "coefficient of x^4", .fallback = 0.0},
           time_step_option(1)},
          construct_model<Polynomial>,
          {{"c1", {0.5}}, {"c2", {0.01}}, {"noise_variance", {0.5}}}};
}

}  // namespace dasim
