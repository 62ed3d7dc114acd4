#include <numbers>

#include "support/catch.hpp"
#include "support/library.hpp"
#include "support/program.hpp"

namespace dasim::test {
namespace {

// On the inner points, with dense matrices and the three forms of Arakawa's Jacobian.
struct PlainGyre {
  static constexpr arma::uword inner = 15;
  static constexpr double h = 1.0 / 16;

  arma::mat up = arma::diagmat(arma::ones(inner - 1), 1);
  arma::mat second = (up + up.t() - 2 * arma::eye(inner, inner)) / (h * h);
  arma::mat laplacian =
      arma::kron(arma::eye(inner, inner), second) + arma::kron(second, arma::eye(inner, inner));
  arma::mat helmholtz = laplacian - 1600 * arma::eye(arma::size(laplacian));

  static arma::mat with_walls(const arma::vec& values) {
    arma::mat field(inner + 2, inner + 2);
    field.submat(1, 1, inner, inner) = arma::reshape(values, inner, inner);
    return field;
  }

  [[nodiscard]] arma::vec slope(const arma::vec& vorticity) const {
    const arma::vec stream = arma::solve(helmholtz, vorticity);
    const arma::mat p = with_walls(stream);
    const arma::mat q = with_walls(vorticity);
    const auto dx = [](const arma::mat& f) -> arma::mat {
      return (arma::shift(f, -1, 0) - arma::shift(f, 1, 0)) / (2 * h);
    };
    const auto dy = [](const arma::mat& f) -> arma::mat {
      return (arma::shift(f, -1, 1) - arma::shift(f, 1, 1)) / (2 * h);
    };
    const arma::mat jacobian = (dx(p) % dy(q) - dy(p) % dx(q) + dx(p % dy(q)) - dy(p % dx(q)) +
                                dy(q % dx(p)) - dx(q % dy(p))) /
                               3;
    arma::mat f = -dx(p) - 1e-5 * jacobian;
    f.each_row() -= 2 * std::numbers::pi *
                    arma::sin(2 * std::numbers::pi * arma::linspace<arma::rowvec>(0, 1, inner + 2));
    return arma::vectorise(f.submat(1, 1, inner, inner)) -
           2e-8 * laplacian * (laplacian * (laplacian * stream));
  }
};

TEST_CASE("A step of the gyre equals the plain form, with the same bits for all instructions") {
  const PlainGyre plain;
  const arma::vec stream = 10 * normal(PlainGyre::inner * PlainGyre::inner, 1, 1);
  const arma::vec q = plain.helmholtz * stream;
  const arma::vec k1 = plain.slope(q);
  const arma::vec k2 = plain.slope(q + 0.625 * k1);
  const arma::vec k3 = plain.slope(q + 0.625 * k2);
  const arma::vec k4 = plain.slope(q + 1.25 * k3);
  const arma::vec expected = arma::vectorise(PlainGyre::with_walls(
      arma::solve(plain.helmholtz, q + 1.25 / 6 * (k1 + 2 * (k2 + k3) + k4))));
  const auto stepped = [&] {
    arma::mat state = arma::vectorise(PlainGyre::with_walls(stream));
    state(3) = 5;  // On a wall, where it must not count.
    make_starter_model("qg")->advance(state, 0, 1);
    return state;
  };
  const arma::mat state = stepped();
  CHECK(distance(state, expected) < 1e-11);
  for_each_instruction_set([&] { CHECK(distance(stepped(), state) == 0); });
}

TEST_CASE("A truth may have fields that the model lacks, and a network may move") {
  const Scratch folder;
  const std::string recipe =
      R"(model = {name = "lorenz96-two-scale", fast_per_slow = 4, truncated = false}
observations = {every = 10, indices = [0, 4], offsets = 3, variance = 1}
run.cycles = 30
output = {figures = [], states = "csv"}
[[method]]
name = "etkf"
)";
  const auto slow_truths = [&](const Words& keys) {
    run_recipe(folder, recipe, set(keys));
    std::vector<double> truths;
    std::map<double, int> seen;
    for (const Row& row : rows_of(folder / "out/states.csv")) {
      if (row.at("field") == "U") truths.push_back(number(row, "truth"));
      if (!row.at("observation").empty()) ++seen[number(row, "index")];
    }
    CHECK(seen.size() == 6);
    CHECK(seen[0] + seen[1] + seen[2] == 30);
    CHECK(seen[1] == seen[5]);
    return truths;
  };
  CHECK(slow_truths({"initial.variance=0"}) ==
        slow_truths({"initial.variance=0", "model.truncated=true", "truth.truncated=false"}));
  folder.write("r.toml", recipe);
  CHECK(dasim(folder, Words{"verify-model", "r.toml"} +
                          set({"model.truncated=true", "truth.truncated=false"}))
            .status == 0);
}

}  // namespace
}  // namespace dasim::test
