#include "offline/frozen_model.hpp"

#include "methods/registry.hpp"

namespace dasim {
namespace {

class FrozenModel final : public Model {
 public:
  FrozenModel(Geometry geometry, std::vector<Field> fields)
      : geometry_(std::move(geometry)), fields_(std::move(fields)) {}

  [[nodiscard]] std::size_t size() const override { return geometry_.coordinates.n_cols; }
  [[nodiscard]] double dt() const override { return 1; }
  void advance(arma::mat& /*states*/, double /*time*/, std::size_t /*steps*/) const override {}
  [[nodiscard]] arma::vec typical_state(Random& /*random*/) const override {
    return arma::zeros(size());
  }
  [[nodiscard]] const Geometry* geometry() const override { return &geometry_; }
  [[nodiscard]] std::vector<Field> fields() const override { return fields_; }

 private:
  Geometry geometry_;
  std::vector<Field> fields_;
};

}  // namespace

FrozenMethod::FrozenMethod(const AnalysisSettings& settings, Geometry geometry,
                           std::vector<Field> fields, const NetworkTraits& networks,
                           std::uint64_t seed)
    : model_(std::make_unique<FrozenModel>(std::move(geometry), std::move(fields))),
      dynamics_(*model_, no_noise_),
      method_(make_method(
          *settings.method, settings.of_method,
          {.dynamics = &dynamics_, .networks = networks, .random = {seed}, .wants_sample = true})) {
}

}  // namespace dasim
