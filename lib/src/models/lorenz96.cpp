#include "models/ode_model.hpp"
#include "models/registry.hpp"
#include "numerics/kernels/lorenz.hpp"
#include "numerics/spans.hpp"

namespace dasim {
namespace {

// Row i of the result is row i + offset, round the ring.
arma::mat neighbour(const arma::mat& x, arma::sword offset) { return arma::shift(x, -offset, 0); }

// Lorenz (1996): dx_i/dt = (x_i+1 - x_i-2) x_i-1 - x_i + F.
class Lorenz96 final : public OdeModel {
 public:
  explicit Lorenz96(const Settings& settings)
      : OdeModel(settings.real("dt")),
        forcing_(settings.real("forcing")),
        ring_(Geometry::ring(settings.count("size"), static_cast<double>(settings.count("size")))) {
  }

  [[nodiscard]] std::size_t size() const override { return ring_.coordinates.n_cols; }
  [[nodiscard]] const Geometry* geometry() const override { return &ring_; }

  [[nodiscard]] arma::mat tendency(const arma::mat& x) const override {
    return (neighbour(x, 1) - neighbour(x, -2)) % neighbour(x, -1) - x + forcing_;
  }

  [[nodiscard]] arma::mat tendency_tangent(const arma::vec& x, const arma::mat& dx) const override {
    const arma::mat gradient_change = neighbour(dx, 1) - neighbour(dx, -2);
    const arma::mat wind_change = neighbour(dx, -1);
    return gradient_change.each_col() % neighbour(x, -1) +
           wind_change.each_col() % (neighbour(x, 1) - neighbour(x, -2)) - dx;
  }

  void advance(arma::mat& states, double /*time*/, std::size_t steps) const override {
    advance_lorenz96(span_of(states), size(), forcing_, dt(), steps);
  }

  [[nodiscard]] arma::vec typical_state(Random& random) const override {
    return spun_up(random.normal(size()), 50);
  }

 private:
  double forcing_;
  Geometry ring_;
};

}  // namespace

ModelEntry lorenz96_model() {
  return {"lorenz96",
          "Waves on a ring of any size, with variable i at position i (Lorenz 1996)",
          {{.key = "size",
            .type = Type::integer,
            .help = "number of variables",
            .fallback = 40,
            .range = between(4, 1e9)},
           {.key = "forcing", .help = "the forcing F", .fallback = 8.0},
           time_step_option(0.05)},
          construct_model<Lorenz96>};
}

}  // namespace dasim
