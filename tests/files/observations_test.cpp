#include "support/analysis.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

// T and S at three depths of one column.
std::string two_variables() {
  return fmt::format(R"(dimensions: member = 3; depth = 3; lat = 2; lon = 2;
    variables: double depth(depth), lat(lat), lon(lon), T(member, depth, lat, lon), S(member, depth, lat, lon);
      depth:units = "m"; T:units = "K"; T:standard_name = "sea_water_temperature";
    data: depth = 0, 10, 20; lat = 0, 1; lon = 0, 1; T = {}; S = {};)",
                     three_members(arma::repelem(arma::vec{290, 280, 275}, 4, 1)),
                     three_members(35 * arma::ones(12)));
}

TEST_CASE("Profiles in netCDF are read in each of CF's representations") {
  const std::string shared =
      R"(double lon(profile), lat(profile), time(profile); time:units = "days since 2024-01-01"; z:units = "m"; z:positive = "down";
    temp:standard_name = "sea_water_temperature"; temp:units = "degC"; temp_qc:flag_values = 1, 7; temp_qc:flag_meanings = "good bad";)";
  const auto [variables, data] = GENERATE(table<std::string, std::string>(
      {{"double z(profile, level), temp(profile, level); int temp_qc(profile, level);",
        "z = 5, 15, 10, _; temp = 12, 4, 7, _; temp_qc = 1, 7, 1, _;"},
       {R"(double z(obs), temp(obs); int temp_qc(obs), count(profile); count:sample_dimension = "obs";)",
        "z = 5, 15, 10; temp = 12, 4, 7; temp_qc = 1, 7, 1; count = 2, 1;"},
       {R"(double z(obs), temp(obs); int temp_qc(obs), parent(obs); parent:instance_dimension = "profile";)",
        "z = 5, 15, 10; temp = 12, 4, 7; temp_qc = 1, 7, 1; parent = 0, 0, 1;"}}));
  const FileAnalysis file(two_variables());
  make_netcdf(file.folder, "argo.nc",
              fmt::format("dimensions: profile = 2; level = 2; obs = 3; variables: {} {} data: lon "
                          "= 0.25, 0.75; lat = 0, 1; time = 0, 0.5; {}",
                          variables, shared, data));
  const Outcome outcome = file.run("lon,lat,depth,s,s_std\n0,0,0,36,1\n",
                                   Words{"--observations", "argo.nc"} + set({"std_of.T=0.5"}));
  CHECK_THAT(outcome.out, mentions("from degC to K"));
  CHECK(file.diagnosed("status") == Words{"used", "used", "flagged", "used"});
  CHECK(file.diagnosed("lon") == Words{"0", "0.25", "0.25", "0.75"});
  CHECK(file.diagnosed("variable") == Words{"S", "T", "T", "T"});
  CHECK(file.diagnosed("time").back() == "2024-01-01 12:00:00");
  CHECK_THAT(std::stod(file.diagnosed("prior_mean").at(1)), WithinAbs(285 - 273.15, 1e-9));
  // The innovations 1, 0.15 and 0.15 have the weights 1, 4 and 4, and the prior has 1.
  CHECK(distance(file.increments("T"), arma::vec(12).fill(2.2 / 10)) < 1e-9);
}

TEST_CASE(
    "The diagnostics have a row for each observation, and a withheld one is scored but not used") {
  const FileAnalysis file(two_variables());
  const Outcome outcome = file.run(
      "variable,lon,lat,depth,value,std,use\nt,0,0,0,292,1,true\nT,1,1,10,283,2,FALSE\nT,0,0,0,,1,"
      "\nS,5,0,0,35,1,\n=S,0,0,0,1,1,\nS,0,0,0,99,1,\n",
      set({"outlier_threshold=5", "types={'=S' = ''}"}));
  CHECK_THAT(outcome.out, mentions("1 used, 2 missing, 1 off the grid, 1 rejected, 1 withheld") &&
                              mentions("withheld      mean 3,"));
  CHECK(file.diagnosed("status") ==
        Words{"used", "withheld", "missing", "off the grid", "left out", "rejected"});
  CHECK(file.diagnosed("type").at(4) == "'=S");
  const Row withheld = rows_of(file.folder / "d.csv").at(1);
  const arma::vec found = {number(withheld, "value"),          number(withheld, "variance"),
                           number(withheld, "prior_mean"),     number(withheld, "prior_spread"),
                           number(withheld, "posterior_mean"), number(withheld, "posterior_spread"),
                           number(withheld, "depth")};
  CHECK(distance(found, arma::vec{283, 4, 280, 1, 281, std::sqrt(0.5), 10}) < 1e-12);
}

TEST_CASE("Each type has its own error factor, length, and variables that it may change") {
  const FileAnalysis file(two_variables());
  const std::string rows =
      "type,variable,lon,lat,depth,value,std\nbuoy,T,0,0,0,292,0.5\nship,S,1,1,0,31,1\n";
  const std::string method = GENERATE("etkf", "eakf", "letkf", "ensrf", "ienks");
  file.run(rows, set({"error_factor.buoy=2", "updates.ship=['S']"}), method);
  CHECK(distance(file.increments("T"), arma::ones(12)) < 1e-9);
  CHECK(distance(file.increments("S"), arma::vec(12).fill(-2.0 / 3)) < 1e-9);
  if (method != "eakf" && method != "letkf") return;
  file.run(rows,
           set({"error_factor.buoy=2", "taper=step", "localization=1", "localization_of.buoy=120",
                "vertical_localization=1", "vertical_localization_of.ship=15"}),
           method);
  CHECK(distance(file.increments("T"), arma::vec{1, 1, 1, -2, 0, 0, 0, -2, 0, 0, 0, 0}) < 1e-9);
}

TEST_CASE("Bounds hold by variable, by index or by a column's name, and are counted") {
  const Scratch folder;
  folder.write("in.csv", "rain,temperature\n0.1,3\n0.2,2\n0.6,1\n");
  folder.write("y.csv", "index,value,variance\n1,4,0.25\n");
  const std::string key =
      GENERATE("lower=0", "lower=[0, -inf]", "lower.rain=0", "lower={rain = 0, temperature = -5}");
  CHECK_THAT(succeed(folder, analysis_of_files({"in.csv"}, "out.csv") + set({key})).out,
             mentions("2 values moved to a bound"));
  const std::vector<Row> members = rows_of(folder / "out.csv");
  CHECK(distance(arma::vec{number(members[0], "rain"), number(members[1], "rain"),
                           number(members[2], "rain")},
                 arma::vec{0, 0, 0.062}) < 5e-4);
  CHECK_THAT(
      refusal(folder, analysis_of_files({"in.csv"}, "out.csv") + set({"lower=1", "upper=0"})),
      mentions("leaves no value"));
  const Observations seen = observe_ring(4, {1}, {4}, uniform_error(1, 0.25));
  CHECK(analyze(method_named("eakf"), {"lower=[0, -inf, 0, 0]"},
                arma::repmat(arma::mat{{0.1, 0.2, 0.6}, {3, 2, 1}}, 2, 1), seen)
            .min() == 0);
}

TEST_CASE("Inflation can be confined to where the observations reach") {
  const Scratch folder;
  arma::mat(arma::vec{-1, 0, 1} * arma::ones(1, 8))
      .save(arma::csv_name((folder / "in.csv").string()));
  folder.write("y.csv", "index,value,variance\n0,0,1\n");
  const std::string method = GENERATE("letkf", "eakf", "ensrf");
  const Words command =
      analysis_of_files({"in.csv"}, "out.csv", method) + set({"localization=1", "inflation=1.1"});
  CHECK_THAT(succeed(folder, command).out, mentions("6 of 8 variables out of reach"));
  CHECK_THAT(load(folder / "out.csv")(2, 7), WithinAbs(1.1, 1e-14));
  succeed(folder, command + set({"inflation_scope=reached"}));
  CHECK_THAT(load(folder / "out.csv")(2, 0), WithinAbs(1.1 / std::sqrt(2), 1e-14));
  CHECK(distance(load(folder / "out.csv").row(2).tail(6), arma::ones(1, 6)) < 1e-15);
}

TEST_CASE("An observation without a place reaches every point") {
  const Scratch folder;
  folder.write("in.csv", "-1,-1,-1,-1\n0,0,0,0\n1,1,1,1\n");
  folder.write("hx.csv", "-1,-1\n0,0\n1,1\n");
  folder.write("y.csv", "position,value,variance\n0,2,1\n,2,1\n");
  succeed(folder, analysis_of_files({"in.csv"}, "out.csv", "letkf") +
                      Words{"--predicted", "hx.csv"} + set({"localization=0.4"}));
  CHECK(distance(arma::mean(load(folder / "out.csv")), arma::rowvec{4.0 / 3, 1, 1, 1}) < 1e-12);
  CHECK_THAT(refusal(folder, analysis_of_files({"in.csv"}, "out.csv")),
             mentions("y.csv:3") && mentions("--predicted"));
}

TEST_CASE("Predictions that come with an obs_seq file are used") {
  const FileAnalysis file(two_variables());
  std::string sequence = sequence_of({{"loc3d\n0 0 0 -2", "0 150000"}}, 252);
  file.run(sequence.insert(sequence.find("0 150000"), "external_FO 3 1\n249 250\n251\n"));
  CHECK(distance(file.increments("S"), arma::ones(12)) < 1e-12);
}

TEST_CASE("EnOI updates one state by the covariance of static members") {
  const FileAnalysis file("dimensions: x = 3; variables: double u(x); data: u = 10, 20, 30;");
  make_netcdf(file.folder, "static.nc",
              "dimensions: member = 3; x = 3; variables: double u(member, x); data: u = 0, 4, 0, "
              "2, 2, 1, 4, 0, 2;");
  const std::string row = "x,value,variance\n0,14,1\n";
  file.run(row,
           Words{"--static", "static.nc"} + set({"scale=0.25", "taper=step", "localization=1"}),
           "enoi");
  CHECK(distance(stored_values(file.folder, "out.nc", "u"), arma::vec{12, 18, 30}) < 1e-12);
  CHECK_THAT(file.refused(row, {}, "enoi"), mentions("--static"));
}

TEST_CASE("A bad analysis comes with a warning that names the likely cause") {
  const auto [rows, keys, warning] = GENERATE(table<std::string, Words, std::string>(
      {{"T,0,0,0,17,1\n", {}, "kelvins or Celsius"},
       {"S,0,0,0,35,1\nS,1,0,0,-9999,1\n",
        {},
        "1 of 2 observations of 'S' lie more than 10 standard deviations from the ensemble, and "
        "y.csv:3"},
       {"S,9,0,0,35,1\n", {}, "no observation was used (1 off the grid)"},
       {"S,0.5,0.5,0,35,1\n",
        {"localization=0.2"},
        "78.62 km from the nearest point, and a localization of 0.2 km"},
       {"S,0,0,0,35,1\nT,0,0,0,290,1\nS,0,0,0,35,1\n", {}, "y.csv:4 is identical to y.csv:2"},
       {"S,0,0,0,35,1\n", {"error_factor.SS=2"}, "'error_factor.SS' has no effect"}}));
  CHECK_THAT(FileAnalysis(two_variables())
                 .run("variable,lon,lat,depth,value,std\n" + rows, set(keys), "letkf")
                 .err,
             mentions(warning));
}

TEST_CASE("So do directions, and land that has no fill value") {
  const FileAnalysis wind(
      R"(dimensions: member = 3; variables: double wdir(member); wdir:units = "degree"; data: wdir = 340, 350, 0;)");
  CHECK_THAT(wind.run("value,std\n358,10\n").err, mentions("'wdir' holds directions"));
  const FileAnalysis coast(
      "dimensions: member = 3; x = 2; variables: double S(member, x); byte wet(x); data: S = 34, "
      "0, 35, 0, 36, 0; wet = 1, 0;");
  CHECK_THAT(coast.run("x,value,std\n0.1,35,1\n").err, mentions("--mask"));
  CHECK(coast.prior_at("x,value,std\n0.1,35,1\n", {"--mask", "wet"}) == 35);
}

}  // namespace
}  // namespace dasim::test
