#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

TEST_CASE("Adaptive inflation gives DART's members, factors and deviations") {
  const auto [name, form, least] = GENERATE(table<std::string, std::string, double>(
      {{"adaptive_flavor2", "gaussian", 1}, {"adaptive_flavor5", "inverse-gamma", 0}}));
  const fs::path folder = fs::path(DASIM_ROOT) / "tests/data/dart" / name;
  const arma::mat input = load(folder / "input.csv").t();
  const arma::mat seen = load(folder / "observations.csv");
  const auto ring = make_model("lorenz96");
  const Covariance no_noise;
  Dynamics dynamics(*ring, no_noise);
  const MethodEntry& method = method_named(GENERATE("eakf", "eaqf"));
  const Words keys = Words{"localization=4.8", "adaptive_std_min=0.1", "adaptive_inflation=" + form,
                           fmt::format("adaptive_min={}", least)} +
                     (method.name == "eaqf" ? Words{"damping=0"} : Words{});
  const auto filter = method.make(settings_from(method.options, keys), {&dynamics});
  filter->start({.members = input.head_cols(20), .inflation = input.tail_cols(2)});
  filter->analyze({.number = 1}, observe_ring(40, 40 * seen.col(0), seen.col(1),
                                              Covariance::diagonal(seen.col(2))));
  CHECK(distance(arma::join_rows(*filter->estimate().members, *filter->estimate().inflation),
                 load(folder / "output.csv").t()) < 1e-10);
}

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
