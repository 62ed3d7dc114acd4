#include "models/lorenz_tendencies.hpp"
#include "models/ode_model.hpp"
#include "models/registry.hpp"
#include "numerics/spans.hpp"

namespace dasim {
namespace {

class Lorenz96 final : public OdeModel<Lorenz96Tendency> {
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
