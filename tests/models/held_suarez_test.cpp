#include <functional>

#include "numerics/angles.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

// A value from the longitude and the latitude in radians, and the level from 1.
using Formula = std::function<double(double, double, double)>;

Formula everywhere(double value) {
  return [=](double, double, double) { return value; };
}

arma::vec atmosphere(const Model& model, const std::array<Formula, 4>& formulas) {
  const arma::mat& places = model.geometry()->coordinates;
  arma::vec state(model.size());
  for (std::size_t f = 0; f < formulas.size(); ++f) {
    const Field field = model.fields()[f];
    double level = 0;
    for (std::size_t i = field.first; i < field.first + field.size; ++i) {
      if (i == field.first || places(2, i) != places(2, i - 1)) ++level;
      state(i) = formulas.at(f)(degree * places(0, i), degree * places(1, i), level);
    }
  }
  return state;
}

arma::vec tilted_flow(const Model& model) {
  return atmosphere(model, {everywhere(1e5),
                            [](double lon, double lat, double k) {
                              return 190 + (20 * k) + (std::cos(lat) * std::cos(12 * lon));
                            },
                            [](double lon, double lat, double) {
                              return (20 * std::cos(lat)) + (10 * std::sin(lat) * std::cos(lon));
                            },
                            [](double lon, double, double) { return -10 * std::sin(lon); }});
}

arma::vec after(const Model& model, arma::vec state, std::size_t hours) {
  model.advance(state, 0, hours);
  return state;
}

arma::vec values_of(const Model& model, const arma::vec& state, std::size_t f) {
  return state.subvec(model.fields()[f].first, arma::size(model.fields()[f].size, 1));
}

// On a regular grid, areas are proportional to the cosine of the latitude.
double area_sum(const Model& model, const arma::vec& values, std::size_t f) {
  return arma::dot(
      values, arma::cos(degree * values_of(model, model.geometry()->coordinates.row(1).t(), f)));
}

arma::vec stirred(const Model& model) {
  Random random = RandomSource{}.stream(Purpose::spin_up);
  return model.typical_state(random) + 0.2 * variable_scales(model) % normal(model.size(), 1, 3);
}

// The second and third leave part of a vector, and of a batch of levels, unused.
Words any_grid() {
  return Words{"spin_up=0"} +
         GENERATE(Words{}, Words{"resolution=20", "levels=7"}, Words{"resolution=10", "levels=2"});
}

// The values are those of DART 11.21.1.
TEST_CASE("A day of the circulation model equals one of DART's") {
  const auto model = make_model("held-suarez", {GENERATE("precision=double", "precision=single")});
  const arma::vec state = after(*model, tilted_flow(*model), 24);
  const auto at = [&](std::size_t f, arma::uword level, double lon, double lat) {
    const arma::mat& places = model->geometry()->coordinates;
    const arma::uvec column = arma::find(
        values_of(*model, arma::abs(places.row(0) - lon).t() + arma::abs(places.row(1) - lat).t(),
                  f) == 0);
    return values_of(*model, state, f)(column(level - 1));
  };
  CHECK_THAT(at(0, 1, 93, 45), WithinAbs(102053.39, 0.1));
  CHECK_THAT(at(1, 1, 93, 45), WithinAbs(211.6228, 5e-4));
  CHECK_THAT(at(1, 5, 93, 45), WithinAbs(291.5552, 5e-4));
  CHECK_THAT(at(2, 5, 96, 48), WithinAbs(12.5705, 1e-3));
  CHECK_THAT(at(3, 1, 96, 48), WithinAbs(-8.5644, 1e-3));
  CHECK_THAT(at(2, 5, 96, 78), WithinAbs(0.7864, 1e-3));
  CHECK_THAT(at(3, 1, 96, 78), WithinAbs(-4.3822, 1e-3));
}

TEST_CASE("The circulation model keeps its mass, with the same bits for all instructions") {
  const bool single = GENERATE(false, true);
  const auto model = make_model(
      "held-suarez", any_grid() + Words{single ? "precision=single" : "precision=double"});
  const arma::vec start = stirred(*model);
  const arma::vec end = after(*model, start, 240);
  CHECK_THAT(area_sum(*model, values_of(*model, end, 0), 0),
             WithinRel(area_sum(*model, values_of(*model, start, 0), 0), single ? 3e-9 : 1e-14));
  const arma::vec soon = after(*model, start, 3);
  for_each_instruction_set(
      [&] { CHECK(distance(after(*model, after(*model, start, 1), 2), soon) == 0); });
}

TEST_CASE("Without forcing, a uniform atmosphere stays at rest") {
  const auto model = make_model("held-suarez", any_grid() + Words{"forcing=false"});
  const arma::vec rest = atmosphere(
      *model, {everywhere(98765), [](double, double, double k) { return 203.1 + (9.7 * k); },
               everywhere(0), everywhere(0)});
  CHECK(distance(after(*model, rest, 24), rest) == 0);
}

// DART's scheme departs by 23 Pa, 0.013 K, 0.28 m/s and 0.011 m/s, rounded to those digits.
TEST_CASE("Without forcing, a balanced jet stays") {
  const auto model = make_model("held-suarez", {"forcing=false"});
  const auto pressure = [](double, double lat, double) {
    return 1e5 * std::exp(-((6376e3 * 7.292e-5 * 20) + 200) * std::pow(std::sin(lat), 2) /
                          (287.04 * 280));
  };
  const arma::vec jet = atmosphere(
      *model, {pressure, everywhere(280),
               [](double, double lat, double) { return 20 * std::cos(lat); }, everywhere(0)});
  arma::vec state = jet;
  arma::vec largest(jet.n_elem);
  for (int day = 0; day < 10; ++day) {
    state = after(*model, state, 24);
    largest = arma::max(largest, arma::abs(state - jet));
  }
  const std::array limits = {23.5, 0.0135, 0.285, 0.0115};
  for (std::size_t f = 0; f < limits.size(); ++f) {
    CHECK(values_of(*model, largest, f).max() < limits.at(f));
  }
}

TEST_CASE("A forecast of the circulation model commutes with mirroring and with zonal shifts") {
  const auto model = make_model("held-suarez", any_grid());
  const auto columns =
      static_cast<arma::uword>(std::lround(std::sqrt(2 * model->fields()[0].size)));
  const auto moved = [&](const arma::vec& state) {
    arma::vec result;
    for (std::size_t f = 0; f < 4; ++f) {
      const arma::vec values = values_of(*model, state, f) * (f == 3 ? -1 : 1);
      const arma::uword rows = (columns / 2) - (f < 2 ? 0 : 1);
      for (arma::uword first = 0; first < values.n_elem; first += rows * columns) {
        const arma::mat level(values.memptr() + first, columns, rows);
        result = arma::join_cols(result, arma::vectorise(arma::shift(arma::fliplr(level), 7)));
      }
    }
    return result;
  };
  const arma::vec start = stirred(*model);
  const arma::vec gap = after(*model, moved(start), 24) - moved(after(*model, start, 24));
  CHECK(arma::abs(gap / variable_scales(*model)).max() < 1e-11);
}

TEST_CASE("Without forcing and damping, the circulation model nearly keeps its energy") {
  const auto model = make_model("held-suarez", {"forcing=false", "damping=false"});
  const auto energy = [&](const arma::vec& state) {
    const arma::mat ps = arma::reshape(values_of(*model, state, 0), 60, 30);
    const arma::mat pairs = ps + arma::shift(ps, -1);
    const arma::vec at_corners = arma::vectorise(pairs.head_cols(29) + pairs.tail_cols(29)) / 4;
    const arma::vec speeds =
        arma::square(values_of(*model, state, 2)) + arma::square(values_of(*model, state, 3));
    return area_sum(
               *model,
               3.5 * 287.04 * values_of(*model, state, 1) % arma::repmat(arma::vectorise(ps), 5, 1),
               1) +
           area_sum(*model, speeds % arma::repmat(at_corners, 5, 1) / 2, 2);
  };
  Random random = RandomSource{}.stream(Purpose::spin_up);
  const arma::vec start = make_model("held-suarez", {"spin_up=30"})->typical_state(random);
  CHECK_THAT(energy(after(*model, start, 24)), WithinRel(energy(start), 1e-5));
}

TEST_CASE("The circulation model refuses a grid or step that cannot work, with the limit") {
  CHECK_THROWS_WITH(make_model("held-suarez", {"resolution=7"}),
                    mentions("nearest that does is 6.92308"));
  CHECK_THROWS_WITH(make_model("held-suarez", {"rounds=1"}), mentions("1800 s; use at least 2"));
  CHECK_THROWS_WITH(make_model("held-suarez", {"rounds=3", "resolution=2"}),
                    mentions("600 s; use at least 6"));
  CHECK_THROWS_WITH(make_model("held-suarez", {"dt=1"}), mentions("0.125 days"));
}

TEST_CASE("One member of the circulation model that blows up leaves the next as it was") {
  const auto model = make_starter_model("held-suarez");
  const arma::vec sound = stirred(*model);
  arma::mat states = arma::join_rows(-sound, sound);
  model->advance(states, 0, 2);
  CHECK(states.col(0).has_nan());
  CHECK(distance(states.col(1), after(*model, sound, 2)) == 0);
}

}  // namespace
}  // namespace dasim::test
