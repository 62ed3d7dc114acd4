#include "space/taper.hpp"
#include "support/analysis.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

// The file as CDL, without the variable's values and the line that an analysis adds to the history.
std::string all_but(const Scratch& folder, const std::string& file, const std::string& variable) {
  std::string dump = dump_without(folder, file, variable);
  const std::size_t added = dump.find("dasim ");
  return added == std::string::npos ? dump : dump.erase(added, dump.find("by a test") - added);
}

TEST_CASE("netCDF gives the analysis of CSV, wherever the members stand, and keeps all else") {
  const Scratch folder;
  const arma::mat members = normal(6, 4, 1);
  std::string csv;
  for (arma::uword j = 0; j < 4; ++j) csv += listed(members.col(j)) + "\n";
  folder.write("in.csv", csv);
  folder.write("y.csv", "position,value,variance\n1.25,1,0.5\n5.5,-1,2\n");
  const Words keys = set({"period=6", "localization=1"});
  succeed(folder, analysis_of_files({"in.csv"}, "out.csv", "letkf") + keys);
  const arma::mat expected = load(folder / "out.csv").t();

  const bool members_last = GENERATE(false, true);
  make_netcdf(folder, "in.dat",
              fmt::format(R"(dimensions: time = UNLIMITED; draw = 4; i = 6;
      variables: double u(time, {}); u:units = "m/s"; int steps(draw); double depth(i); :history = "by a test";
      data: u = {}; steps = 1, 2, 3, 4; depth = 9, 8, 7, 6, 5, 4;)",
                          members_last ? "i, draw" : "draw, i",
                          listed(members_last ? members.t() : members)),
              GENERATE("classic", "netCDF-4"));
  succeed(folder, analysis_of_files({"in.dat"}, "out.nc", "letkf") + keys +
                      Words{"--member-dimension", "draw"});
  CHECK(distance(stored_values(folder, "out.nc", "u"),
                 arma::vectorise(members_last ? expected.t() : expected)) < 1e-13);
  CHECK(all_but(folder, "out.nc", "u") == all_but(folder, "in.dat", "u"));
  CHECK_THAT(dump_without(folder, "out.nc"), mentions("analyze --method letkf --set period=6"));

  Words files;
  for (arma::uword j = 0; j < 4; ++j) {
    files.push_back(fmt::format("run/{}/restart.nc", j));
    make_netcdf(folder, files.back(),
                fmt::format("dimensions: i = 6; variables: double u(i); data: u = {};",
                            listed(members.col(j))));
  }
  succeed(folder, analysis_of_files(files, "next", "letkf") + keys);
  CHECK(distance(stored_values(folder, "next/3/restart.nc", "u"), expected.col(3)) < 1e-13);
  CHECK_THAT(refusal(folder, analysis_of_files(files, "run")), mentions("would replace the input"));
}

// Members -1, 0, 1 and y = 5 with std 2 become 1 and 1 +- sqrt(0.8).
TEST_CASE("Packed values are unpacked and packed again, and gaps are left alone") {
  const Scratch folder;
  make_netcdf(folder, "in.nc", R"(dimensions: member = 3; x = 3;
    variables: short a(member, x); a:scale_factor = 0.001; a:add_offset = -1.; a:_FillValue = -9s;
      byte b(member, x); b:_Unsigned = "true"; b:scale_factor = 0.5; b:valid_min = 100s; float c(member, x); c:missing_value = 1e20; c:valid_max = 50.f;
    data: a = 0, _, 7, 1000, _, _, 2000, _, 9; b = -6, 100, 100, -4, 100, 100, -2, 100, 100; c = 1, 1e20, 60, 2, 1e20, 1, 3, 1e20, 2;)");
  folder.write("y.csv", "variable,x,value,std\na,0,5,2\na,1,5,2\na,2,5,2\n");
  const Outcome outcome = succeed(folder, analysis_of_files({"in.nc"}, "out.nc"));
  CHECK_THAT(outcome.out,
             mentions("4 with fill values") && mentions("1 used, 0 missing, 2 off the grid"));
  CHECK_THAT(outcome.err, mentions("1 value lay beyond"));
  CHECK(distance(stored_values(folder, "out.nc", "a").replace(arma::datum::nan, -9),
                 arma::vec{1106, -9, 7, 2000, -9, -9, 2894, -9, 9}) == 0);
  CHECK(distance(stored_values(folder, "out.nc", "b"),
                 arma::vec{-4, 100, 100, -2, 100, 100, -1, 100, 100}) == 0);
  const arma::vec c = stored_values(folder, "out.nc", "c");
  CHECK(distance(c(arma::uvec{2, 3, 5, 8}), arma::vec{60, 3, 1, 2}) == 0);
}

// Every member is one number times a field that is linear in the coordinates.
struct Globe {
  explicit Globe(const Scratch& folder) {
    arma::vec field(24);
    for (arma::uword i = 0; i < 24; ++i) {
      field(i) = 1 + (levels(i / 12) / 1000) + (latitudes(i / 4 % 3) / 200);
    }
    make_netcdf(folder, "in.nc",
                fmt::format(R"(dimensions: ens = 3; lev = 2; j = 3; i = 4;
        variables: double lev(lev), j(j), i(i), T(ens, lev, j, i), ps(ens, j, i); j:units = "degrees_north"; i:units = "degrees_east";
        data: lev = {}; j = {}; i = {}; T = {}; ps = {};)",
                            listed(levels), listed(latitudes), listed(longitudes),
                            listed(field * arma::rowvec{-1, 0, 1}),
                            listed(arma::ones(12) * arma::rowvec{-1, 0, 1})));
  }

  arma::vec levels = {1000, 500};
  arma::vec latitudes = {80, 40, 0};
  arma::vec longitudes = {0, 90, 180, 270};
};

TEST_CASE(
    "On the globe, observations are interpolated across the seam and tapered along great circles") {
  const Scratch folder;
  const Globe globe(folder);
  folder.write("y.csv",
               "variable,lon,lat,level,value,variance\nT,-30,70,650,3,1\nT,0,-5,650,3,1\nT,0,70,"
               "650,300,1\n");
  const bool vertical = GENERATE(false, true);
  const Outcome outcome =
      succeed(folder, analysis_of_files({"in.nc"}, "out.nc", "eakf") +
                          set({"localization=3000", "outlier_threshold=3"}) +
                          (vertical ? set({"vertical_localization=250"}) : Words{}));
  CHECK_THAT(outcome.out, mentions("1 used, 0 missing, 1 off the grid, 1 rejected"));
  const double gain = 2.0 * 3 / (4 + 1);  // The field is 2 at the observation.
  const arma::vec pressure = stored_values(folder, "out.nc", "ps").subvec(12, 23);
  const arma::vec upper = stored_values(folder, "out.nc", "T").subvec(36, 47);
  const double degree = arma::datum::pi / 180;
  for (arma::uword i = 0; i < 12; ++i) {
    const double latitude = globe.latitudes(i / 4) * degree;
    const double arc = 6371 * std::acos((std::sin(latitude) * std::sin(70 * degree)) +
                                        (std::cos(latitude) * std::cos(70 * degree) *
                                         std::cos((globe.longitudes(i % 4) + 30) * degree)));
    CHECK_THAT(pressure(i), WithinAbs(gain * Taper{}.weight(arc / 3000), 1e-10));
    CHECK_THAT(upper(i), WithinAbs(gain * (1.5 + globe.latitudes(i / 4) / 200) *
                                       Taper{}.weight(std::hypot(arc / 3000, vertical ? 0.6 : 0)),
                                   1e-10));
  }
}

TEST_CASE("On a plane, many variables at a point get what each would get alone") {
  const Scratch folder;
  make_netcdf(
      folder, "in.nc",
      fmt::format(R"(dimensions: member = 3; y = 2; x = 3;
      variables: double x(x), y(y), a(member, y, x), b(member, y, x), c(member, y, x);
      data: x = 0, 1, 3; y = 0, 2; a = {}; b = {}; c = {};)",
                  listed(normal(6, 3, 1)), listed(normal(6, 3, 2)), listed(normal(6, 3, 3))));
  folder.write("y.csv", "variable,x,y,value,variance\na,0.5,0.5,1,1\na,3,2,-1,0.5\n");
  succeed(folder, analysis_of_files({"in.nc"}, "all.nc", "letkf") + set({"localization=1.2"}));
  succeed(folder, analysis_of_files({"in.nc"}, "two.nc", "letkf") + set({"localization=1.2"}) +
                      Words{"--variables", "c,a"});
  CHECK(distance(stored_values(folder, "all.nc", "c"), stored_values(folder, "two.nc", "c")) <
        1e-12);
  CHECK(distance(stored_values(folder, "all.nc", "c"), stored_values(folder, "in.nc", "c")) > 0.01);
  CHECK(distance(stored_values(folder, "two.nc", "b"), stored_values(folder, "in.nc", "b")) == 0);
}

TEST_CASE("dasim forecast advances the variables of a netCDF file in the order named") {
  const Scratch folder;
  make_netcdf(folder, "in.nc",
              "dimensions: member = 2; variables: double u(member), v(member); data: u = 1, 2; v = "
              "10, 20;");
  succeed(folder, Words{"forecast", "--ensemble", "in.nc", "--variables", "v,u", "--model",
                        "linear", "--steps", "1", "--out", "out.nc"} +
                      set({"matrix=[[1,1],[0,1]]"}));
  CHECK(distance(stored_values(folder, "out.nc", "v"), arma::vec{11, 22}) == 0);
}

TEST_CASE("A netCDF file that could be misread is refused, and nothing is written") {
  const auto [cdl, message] = GENERATE(table<std::string, std::string>(
      {{"member = 2; x = 2; variables: double u(member, x); data: u = 1, 2, NaN, 4;",
        "member 1, 'u' at point 0"},
       {"member = 2; time = 2; variables: double u(time, member); data: u = 1, 2, 3, 4;",
        "has 2 times"},
       {"member = 2; x = 2; variables: double u(member, x, x); data: u = 1, 2, 3, 4, 5, 6, 7, 8;",
        "'u' has the dimension 'x' twice"},
       {"member = 2; variables: double u(member, member); data: u = 1, 2, 3, 4;",
        "'u' has the dimension 'member' twice"},
       {"run = 2; x = 2; variables: double u(run, x); data: u = 1, 2, 3, 4;", "--member-dimension"},
       {"member = 2; x = 3; variables: double x(x), u(member, x); data: x = 0, 2, 1; u = 1, 2, 3, "
        "4, 5, 6;",
        "cannot be interpolated"},
       {"member = 2; variables: double u(member), v(member); data: u = 1, 2; v = 1, 2;",
        "needs a 'variable': one of u, v"}}));
  const Scratch folder;
  make_netcdf(folder, "in.nc", "dimensions: " + cdl);
  folder.write("y.csv", "x,value,variance\n0.5,1,1\n");
  CHECK_THAT(refusal(folder, analysis_of_files({"in.nc"}, "out.nc")), mentions(message));
  CHECK_FALSE(fs::exists(folder / "out.nc"));
  make_netcdf(
      folder, "in.nc",
      fmt::format("dimensions: member = 2; x = 100; variables: double u(member, x); data: u = {};",
                  listed(normal(100, 2, 1))));
  const std::string whole = bytes_of(folder / "in.nc");
  folder.write("in.nc", whole.substr(0, whole.size() - GENERATE(8U, 800U)));
  CHECK_THAT(refusal(folder, analysis_of_files({"in.nc"}, "out.nc")), mentions("is shorter than"));
}

TEST_CASE("states.nc holds what states.csv does, in the same bytes on any threads") {
  const Scratch folder;
  const std::string recipe = R"(
    model = {name = "lorenz96", size = 5}
    observations = {variance = 1, every = [1, 2], stride = 2}
    run = {cycles = 4, repeats = 2}
    output = {states = "both", trace_every = 2}
    method = [{name = "etkf", label = "größer"}, {name = "3dvar"}])";
  run_recipe(folder, recipe, {"--threads", "3"});
  for (const char* name : {"truth", "analysis_mean", "analysis_variance", "observation"}) {
    std::vector<double> expected;
    for (const Row& row : rows_of(folder / "out/states.csv")) {
      expected.push_back(row.at(name).empty() ? -99 : number(row, name));
    }
    CHECK(distance(stored_values(folder, "out/states.nc", name).replace(arma::datum::nan, -99),
                   arma::vec(expected)) == 0);
  }
  CHECK(distance(stored_values(folder, "out/states.nc", "time").head(4),
                 arma::vec{0.1, 0.2, 0.2, 0.4}) < 1e-15);
  CHECK_THAT(dump_without(folder, "out/states.nc"),
             mentions("truth(case, repeat, cycle, index)") && mentions("CF-1.8"));
  const std::string bytes = bytes_of(folder / "out/states.nc");
  run_recipe(folder, recipe, {"--threads", "1"});
  CHECK((bytes_of(folder / "out/states.nc") == bytes));
  run_recipe(folder, recipe, set({"observations.every=1", "output.states=netcdf"}));
  CHECK_THAT(dump_without(folder, "out/states.nc"), mentions("truth(case, repeat, time, index)"));
  CHECK_FALSE(fs::exists(folder / "out/states.csv"));
}

}  // namespace
}  // namespace dasim::test
