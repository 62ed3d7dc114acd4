#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

TEST_CASE("Adaptive inflation keeps a filter with a wrong model on track") {
  const Scratch folder;
  const auto rows = run_recipe(folder, R"(
    model = {name = "lorenz96", forcing = 7}
    truth.forcing = 8
    observations.variance = 1
    run = {cycles = 600, burn_in = 200}
    method = [{name = "eakf", localization = 6},
              {name = "eakf", localization = 6, adaptive_damping = 1, adaptive_inflation = ["gaussian", "inverse-gamma"]}])");
  CHECK(rows.at(0).at("status") == "diverged");
  for (const std::size_t i : {1U, 2U}) {
    CHECK(number(rows.at(i), "rmse_analysis") < 1);
    CHECK_THAT(number(rows[i], "innovation_ratio"), WithinAbs(1, 0.2));
  }
}

}  // namespace
}  // namespace dasim::test
