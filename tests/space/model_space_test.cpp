#include <fmt/format.h>

#include "observations/observation_plan.hpp"
#include "recipe/sections.hpp"
#include "space/areas.hpp"
#include "space/model_grids.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

// Two fields on a globe of 12 longitudes, 5 latitudes and 3 levels, with the level running fastest.
class Globe final : public Model {
 public:
  // Longitudes above the last one count from -180.
  explicit Globe(double last_longitude = 360)
      : geometry_{arma::mat(3, 360), arma::vec(3), false, 6371} {
    for (arma::uword i = 0; i < 360; ++i) {
      const arma::uvec at = arma::ind2sub(arma::size(3, 12, 5), i % 180);
      geometry_.coordinates.col(i) = {30.0 * static_cast<double>(at(1)),
                                      60 - (30.0 * static_cast<double>(at(2))),
                                      100.0 * static_cast<double>(at(0) * at(0))};
      if (geometry_.coordinates(0, i) > last_longitude) geometry_.coordinates(0, i) -= 360;
    }
  }

  [[nodiscard]] std::size_t size() const override { return 360; }
  [[nodiscard]] double dt() const override { return 1; }
  void advance(arma::mat& /*states*/, double /*time*/, std::size_t /*steps*/) const override {}
  [[nodiscard]] arma::vec typical_state(Random& /*random*/) const override { return state(); }
  [[nodiscard]] std::vector<Field> fields() const override {
    return {{"T", 0, 180}, {"q", 180, 180}};
  }
  [[nodiscard]] const Geometry* geometry() const override { return &geometry_; }

  // T is linear in latitude and height, and q is the longitude.
  [[nodiscard]] arma::vec state() const {
    const arma::mat places = geometry_.coordinates.head_cols(180).t();
    return arma::join_cols(2 * places.col(1) + places.col(2) / 10, places.col(0));
  }

 private:
  Geometry geometry_;
};

TEST_CASE("Cells on both sides of the date line have the same area") {
  const arma::vec weights = weighted_fields(Globe(180)).at(0).weights;
  REQUIRE(weights.n_elem == 180);
  CHECK(weights.head(36).max() - weights.head(36).min() < 1e-12);  // One circle of latitude.
}

std::shared_ptr<const Network> network_of(const Model& model, const Words& keys) {
  return ObservationPlan(settings_from(observation_options(), keys), model, 0)
      .instruments.whole_network();
}

TEST_CASE("A model's variables are found to form a rectangular grid, or else to be scattered") {
  const Globe globe;
  CHECK(grid_of_field(globe.fields()[1], globe.geometry()).shape ==
        std::vector<std::size_t>{5, 12, 3});
  Geometry bent = *globe.geometry();
  bent.coordinates(0, 100) += 1;
  CHECK(grid_of_field(globe.fields()[0], &bent).shape == std::vector<std::size_t>{180});
}

TEST_CASE("A recipe observes a model on the sphere at any place, by keys or from a file") {
  const Globe globe;
  // The second place lies halfway between the last longitude, 330, and the first, 0.
  const arma::vec expected = {(2 * 10) + 25, (2 * -60) + 4, 45, 165};
  const Scratch folder;
  const fs::path file =
      folder.write("y.csv",
                   "variable,lon,lat,height,value\nT,45,10,250,0\nT,-15,-60,40,0\n"
                   "q,45,10,250,0\nq,-15,-60,40,0\n");
  for (const Words& keys : {Words{"fields=['T', 'q']", "places=[[45, 10, 250], [-15, -60, 40]]"},
                            Words{"file=" + file.string()}}) {
    const auto network = network_of(globe, keys + Words{"variance=1"});
    CHECK(distance(network->observe->apply(globe.state()), expected) < 1e-12);
    CHECK(distance(network->positions.col(1), arma::vec{-15, -60, 40}) == 0);
  }
  CHECK_THROWS_WITH(network_of(globe, {"fields=['T']", "places=[[0, 50, 500]]", "variance=1"}),
                    mentions("off the grid of T"));
  CHECK_THROWS_WITH(network_of(globe, {"positions=[3]", "variance=1"}), mentions("'places'"));
}

TEST_CASE("Between the nodes of the shear layer, derived fields are interpolated too") {
  const auto model = make_starter_model("boussinesq");
  const arma::mat& at = model->geometry()->coordinates;
  const std::size_t levels = arma::uvec(arma::find(at.row(0) == 0)).n_elem / 2;
  const double x = at(0, levels);
  const std::string field = "fields=['" + model->derived_fields().front() + "']";
  const arma::vec state = normal(model->size(), 1, 4) % variable_scales(*model);
  const arma::vec corners =
      network_of(*model, {field, fmt::format("x=[0, {}]", x),
                          fmt::format("z=[{}, {}]", at(1, 2), at(1, 3)), "variance=1"})
          ->observe->apply(state);
  const auto between = network_of(
      *model,
      {field, fmt::format("places=[[{}, {}]]", x / 4, (at(1, 2) + at(1, 3)) / 2), "variance=1"});
  CHECK_THAT(between->observe->apply(state)(0),
             WithinRel(arma::dot(corners, arma::vec{3, 3, 1, 1}) / 8, 1e-12));
}

TEST_CASE("A site outside the state is refused") {
  const auto point = make_model("lorenz63");
  CHECK_THROWS_WITH(network_of(*point, {"indices=[3]", "variance=1"}), mentions("from 0 to 2"));
  CHECK_THROWS_WITH(network_of(*point, {"positions=[1]", "variance=1"}), mentions("use indices"));
}

}  // namespace
}  // namespace dasim::test
