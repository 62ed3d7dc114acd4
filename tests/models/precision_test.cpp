#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

TEST_CASE("Single precision follows double to its rounding, and members do not affect each other") {
  const auto [name, keys] =
      GENERATE(std::pair("kdv", Words{"size=8"}), std::pair("kdv", Words{"size=16"}),
               std::pair("kdv", Words{"size=128"}), std::pair("kdv", Words{"size=512", "dt=0.005"}),
               std::pair("boussinesq", Words{"nx=4", "nz=5"}),
               std::pair("boussinesq", Words{"nx=13", "nz=10"}),
               std::pair("boussinesq", Words{"nx=16", "nz=25"}),
               std::pair("boussinesq", Words{"nx=9", "nz=38"}));
  const auto single = make_model(name, keys + Words{"precision=single"});
  arma::mat start = 1e-3 * normal(single->size(), 19, 1);
  arma::mat exact = start;
  make_model(name, keys)->advance(exact, 0, 3);
  start.col(0) *= 1e200;
  for_each_instruction_set([&] {
    arma::mat together = start;
    single->advance(together, 0, 3);
    const double error = distance(together.tail_cols(18), exact.tail_cols(18));
    CHECK(error > 0);
    CHECK(error < 1e-5 * arma::abs(exact).max());
    arma::mat alone = start.col(10);
    single->advance(alone, 0, 3);
    CHECK(distance(alone, together.col(10)) == 0);
  });
}

TEST_CASE("KdV refuses single precision at a size that its kernel lacks") {
  CHECK_THROWS_WITH(make_model("kdv", {"size=45", "precision=single"}), mentions("power of 2"));
}

TEST_CASE("The truth stays in double precision, unless it asks for single itself") {
  const auto truth_with = [](const Words& assignments) {
    const Scratch folder;
    run_recipe(folder, R"(format = 1
model = { name = "kdv", size = 64, spin_up = 1.0 }
observations = { variance = 0.1 }
run = { cycles = 3 }
output = { states = "csv", figures = [] }
method = [{ name = "etkf", members = 4 }]
)",
               set(assignments));
    Words truth;
    for (const Row& row : rows_of(folder / "out/states.csv")) truth.push_back(row.at("truth"));
    return truth;
  };
  const Words exact = truth_with({});
  CHECK(truth_with({"model.precision=single"}) == exact);
  CHECK(truth_with({"model.precision=single", "truth.precision=single"}) != exact);
}

}  // namespace
}  // namespace dasim::test
