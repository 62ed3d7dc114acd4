#include "models/lorenz96/lorenz96.hpp"

#include "models/lorenz96/kernels.hpp"
#include "models/ode_model.hpp"
#include "models/registry.hpp"
#include "numerics/spans.hpp"

namespace dasim {
// Lorenz (1996): dx_i/dt = (x_{i+1} - x_{i-2}) x_{i-1} - x_i + F, with indices round a ring.
void Lorenz96Tendency::evaluate(const double* x, double* f) const {
  const std::size_t n = variables;
  for (std::size_t i = 0; i < n; ++i) {
    f[i] = ((x[(i + 1) % n] - x[(i + n - 2) % n]) * x[(i + n - 1) % n]) - x[i] + forcing;
  }
}

void Lorenz96Tendency::tangent(const double* x, const double* d, double* f) const {
  const std::size_t n = variables;
  for (std::size_t i = 0; i < n; ++i) {
    const std::size_t next = (i + 1) % n;
    const std::size_t last = (i + n - 1) % n;
    const std::size_t before_last = (i + n - 2) % n;
    f[i] = ((d[next] - d[before_last]) * x[last]) + ((x[next] - x[before_last]) * d[last]) - d[i];
  }
}

void Lorenz96Tendency::adjoint(const double* x, const double* d, double* f) const {
  const std::size_t n = variables;
  for (std::size_t i = 0; i < n; ++i) {
    const std::size_t after_next = (i + 2) % n;
    const std::size_t next = (i + 1) % n;
    const std::size_t last = (i + n - 1) % n;
    f[i] = (d[last] * x[(i + n - 2) % n]) - (d[after_next] * x[next]) +
           (d[next] * (x[after_next] - x[last])) - d[i];
  }
}

namespace {

class Lorenz96 final : public OdeModel<TunedLorenz96Tendency> {
 public:
  explicit Lorenz96(const Settings& settings)
      : OdeModel({settings.count("size"), settings.real("forcing")}, settings.real("dt")),
        ring_(Geometry::ring(size(), static_cast<double>(size()))) {}

  [[nodiscard]] const Geometry* geometry() const override { return &ring_; }

  void advance(arma::mat& states, double /*time*/, std::size_t steps) const override {
    advance_lorenz96(span_of(states), size(), tendency().forcing, dt(), steps);
  }

  [[nodiscard]] arma::vec typical_state(Random& random) const override {
    return spun_up(random.normal(size()), 50);
  }

 private:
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
