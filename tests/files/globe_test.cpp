#include "numerics/angles.hpp"
#include "observations/observation_plan.hpp"
#include "recipe/sections.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"
#include "support/netcdf.hpp"
#include "support/program.hpp"

namespace dasim::test {
namespace {

constexpr const char* globe =
    R"(model = {name = "held-suarez", resolution = 30, levels = 3, spin_up = 10}
initial.variance = 0.01
run = {cycles = 4, detect_lost_track = false}
output.figures = []
[observations]
every = 6
fields = ["ps", "u"]
random_places = 20
variance = 1
[[method]]
name = "letkf"
members = 6
localization = 4000
vertical_localization = 0.3
)";

TEST_CASE("Random places cover the globe and the levels evenly") {
  const auto model = make_model("held-suarez");
  const Settings keys = settings_from(observation_options(),
                                      {R"(fields=["ps", "u"])", "random_places=4000", "std=1"});
  const arma::mat places = ObservationPlan(keys, *model, 0, 5).instruments.positions;
  CHECK(distance(places.submat(0, 0, 1, 3999), places.submat(0, 4000, 1, 7999)) == 0);
  // Half of the globe lies within 30 degrees of the equator, and 1 - sin 80 beyond 80 degrees.
  const arma::rowvec latitudes = arma::abs(places.row(1).head(4000));
  CHECK_THAT(arma::accu(latitudes < 30), WithinAbs(2000, 4 * 32));
  CHECK_THAT(arma::accu(latitudes > 80), WithinAbs(61, 4 * 8));
  CHECK_THAT(arma::mean(places.row(0)), WithinAbs(180, 4 * 1.7));
  CHECK(arma::all(places.row(2).head(4000) == 1));
  CHECK_THAT(arma::mean(places.row(2).tail(4000)), WithinAbs((0.0736 + 0.8981) / 2, 4 * 0.004));
  CHECK(distance(places, ObservationPlan(keys, *model, 0, 6).instruments.positions) > 1);
}

TEST_CASE("Scores on the globe are weighted by area, and the zonal table has the truth's moments") {
  const Scratch folder;
  const std::vector<Row> summary =
      run_recipe(folder, globe, set({"output.states=netcdf", "output.variables=true"}));
  const auto pressures = [&](const char* name) -> arma::mat {
    const arma::vec all = stored_values(folder, "out/states.nc", name);
    return arma::reshape(all, all.n_elem / 4, 4).eval().head_rows(72);
  };
  const arma::vec weights = arma::normalise(
      arma::cos(degree * stored_values(folder, "out/states.nc", "lat").head(72)), 1);
  const arma::mat truth = pressures("truth");
  const arma::rowvec squares = weights.t() * arma::square(pressures("analysis_mean") - truth);
  CHECK_THAT(number(summary[0], "rmse_analysis"), WithinRel(arma::mean(arma::sqrt(squares)), 1e-9));
  CHECK_THAT(number(summary[0], "spread_forecast"),
             WithinRel(arma::mean(arma::sqrt(weights.t() * pressures("forecast_variance"))), 1e-9));

  const std::vector<Row> zonal = rows_of(folder / "out/zonal.csv");
  const arma::vec circle = arma::vectorise(truth.rows(12, 23));
  CHECK(number(zonal[1], "latitude") == -45);
  CHECK_THAT(number(zonal[1], "truth_mean"), WithinRel(arma::mean(circle), 1e-12));
  CHECK_THAT(number(zonal[1], "truth_deviation"), WithinRel(arma::stddev(circle, 1), 1e-8));
  CHECK_THAT(
      number(zonal[1], "truth_skewness"),
      WithinAbs(arma::mean(arma::pow((circle - arma::mean(circle)) / arma::stddev(circle, 1), 3)),
                1e-7));
  CHECK(zonal[6].at("latitude").empty());
  CHECK_THAT(number(zonal[6], "rmse_analysis"), WithinRel(std::sqrt(arma::mean(squares)), 1e-9));
}

TEST_CASE(
    "The circulation model's files go through forecast and analyze, in their own unit of time") {
  const Scratch folder;
  run_recipe(folder, globe,
             set({"output.ensemble=true", "model.time_unit=hours", "model.spin_up=240"}));
  const std::string members = "out/ensembles/letkf/members.nc";
  CHECK(distance(stored_values(folder, members, "lat_u"), arma::vec{-60, -30, 0, 30, 60}) == 0);
  const Words forecast = Words{"forecast", "--model", "held-suarez", "--steps", "12"} +
                         set({"resolution=30", "levels=3"});
  succeed(folder, forecast + Words{"--ensemble", members, "--out", "later.nc"});
  CHECK(stored_values(folder, "later.nc", "time")(0) == 36);

  // Half-way between two cells and two levels, and far more accurate than the members.
  const auto between = [&](const char* file) {
    const arma::vec mean = arma::mean(arma::reshape(stored_values(folder, file, "T"), 216, 6), 1);
    return arma::mean(mean(arma::uvec{36, 37, 108, 109}));
  };
  const double value = between("later.nc") + 0.01;
  folder.write("y.csv",
               fmt::format("variable,lon,lat,z,value,std\nT,30,15,{},{},1e-6\n",
                           arma::mean(stored_values(folder, members, "lev").head(2)), value));
  succeed(folder, {"analyze", "--ensemble", "later.nc", "--observations", "y.csv", "--method",
                   "etkf", "--out", "analysis.nc"});
  CHECK_THAT(between("analysis.nc"), WithinAbs(value, 1e-6));

  const Words again = forecast + Words{"--ensemble", "analysis.nc", "--out", "again.nc"};
  CHECK_THAT(refusal(folder, again + set({"time_unit=days"})),
             mentions("count their time in hours"));
  CHECK_THAT(refusal(folder, again + Words{"--variables", "ps,T,v,u"}),
             mentions("'v' would be the model's u"));
}

TEST_CASE("Sweeps can go in step, and a twin experiment can be observed at its start") {
  const Scratch folder;
  const Words sweeps =
      set({R"(sweep_together=["observations.every", "run.cycles"])", "observations.every=[6, 24]",
           "observations.at_start=true", "output.cycles=true"});
  const std::vector<Row> summary = run_recipe(folder, globe, sweeps + set({"run.cycles=[3, 2]"}));
  CHECK(summary.size() == 8);
  std::vector<double> times;
  for (const Row& row : rows_of(folder / "out/cycles.csv")) {
    if (row.at("field") == "ps") times.push_back(number(row, "time"));
  }
  CHECK(times == std::vector{0.0, 0.25, 0.5, 0.0, 1.0});
  folder.write("r.toml", globe);
  CHECK_THAT(refusal(folder, Words{"run", "r.toml"} + sweeps + set({"run.cycles=[3, 2, 1]"})),
             mentions("in step with a list of 2"));
  CHECK_THAT(refusal(folder, Words{"run", "r.toml"} + set({"sweep_together=run.cycle"})),
             mentions("did you mean 'run.cycles'"));
}

// The prior has the variance 1 and the observation 1, so the best analysis has the error sqrt(1/2).
// With a variance factor of 9 the gain is 0.9, which leaves sqrt(0.1^2 + 0.9^2).
TEST_CASE("Withheld members give the errors of the closed form") {
  const Scratch folder;
  const std::string recipe =
      R"(model = {name = "linear", matrix = [[1,0,0,0,0], [0,1,0,0,0], [0,0,1,0,0], [0,0,0,1,0], [0,0,0,0,1]]}
observations.variance = 1
run.cycles = 1
output = {figures = [], withheld_members = 300}
[[method]]
name = "eakf"
members = 300
[[method]]
name = "eakf"
label = "wide"
members = 300
inflation = 3
inflation_stage = "prior"
)";
  run_recipe(folder, recipe);
  const std::vector<Row> rows = rows_of(folder / "out/withheld_members.csv");
  REQUIRE(rows.size() == 4);
  constexpr double mean_of_root = 0.9515;  // Of a chi-squared variable of 5 degrees, over 5.
  CHECK_THAT(number(rows[0], "rmse_analysis"),
             WithinAbs(mean_of_root * std::sqrt(0.5), 4 * number(rows[0], "rmse_analysis_se")));
  CHECK(number(rows[0], "ratio") == 1);
  CHECK(rows[1].at("analyzed_by") == "wide");
  CHECK_THAT(number(rows[1], "ratio"),
             WithinAbs(std::sqrt(0.82 / 0.5), 4 * number(rows[1], "ratio_se")));
  CHECK(number(rows[1], "ratio_se") < 0.04);
  folder.write("r.toml", recipe);
  CHECK_THAT(refusal(folder, Words{"run", "r.toml"} + set({"method.members=20"})),
             mentions("needs that many members"));
}

}  // namespace
}  // namespace dasim::test
