#include <cmath>
#include "support/analysis.hpp"
#include "support/catch.hpp"

namespace dasim::test {
namespace {

constexpr double off = -999;

// T on two by two points from 10 E, 50 N, with these levels and their means.
std::string column_file(const std::string& attributes, const arma::vec& levels,
                        const arma::vec& means, const std::string& more = "",
                        const std::string& more_data = "") {
  return fmt::format(R"(dimensions: member = 3; k = {}; lat = 2; lon = 2;
    variables: float lon(lon), lat(lat); double k(k), T(member, k, lat, lon); T:units = "K"; {} {}
    data: lon = 10.1, 11; lat = 50.2, 50.3; k = {}; T = {}; {})",
                     levels.n_elem, attributes, more, listed(levels),
                     three_members(arma::repelem(means, 4, 1)), more_data);
}

std::string row_at(const std::string& column, const std::string& height) {
  return fmt::format("lon,lat,{},value,variance\n10.1,50.3,{},280,1\n", column, height);
}

std::string dart_at(const std::string& height_and_code) {
  return sequence_of({{"loc3d\n0.18 0.877 " + height_and_code, "0 150000"}}, 280);
}

const Words& as_t() {
  static const Words flags = set({"types.TEMPERATURE=T"});
  return flags;
}

TEST_CASE("Heights are converted to the unit and the direction of the grid") {
  const std::string down = R"(k:units = "centimeters"; k:positive = "down";)";
  const std::string up = R"(k:units = "m"; k:positive = "up";)";
  const std::string pressure = R"(k:units = "mb";)";
  const auto [attributes, levels, observation, expected] =
      GENERATE_COPY(table<std::string, arma::vec, std::string, double>(
          {{up, {0, -50, -100}, row_at("depth", "75"), 275},
           {up, {0, -50, -100}, dart_at("75 3"), 275},
           {up, {100, 200, 300}, dart_at("250 3"), 275},
           {up, {100, 200, 300}, dart_at("9 -1"), 290},
           {down, {1000, 2000, 3000}, row_at("depth (m)", "25"), 275},
           {down, {1000, 2000, 3000}, row_at("height", "-2500"), 275},
           {down, {1000, 2000, 3000}, row_at("height", "2500"), off},
           {down, {1000, 2000, 3000}, row_at("depth", "0"), 290},
           {down, {5000, 6000, 7000}, row_at("depth", "0"), off},
           {down, {1000, 2000, 3000}, row_at("depth", "3001"), off},
           {down, {1000, 2000, 3000}, row_at("pressure,depth", "1,2500"), 275},
           {pressure, {300, 600, 900}, dart_at("75000 2"), 275},
           {pressure, {300, 600, 900}, dart_at("0 -1"), 270},
           {pressure, {300, 600, 900}, dart_at("1 1"), 290},
           {pressure, {300, 600, 900}, dart_at("3 1"), 270},
           {pressure, {850}, row_at("pressure", "850"), 290},
           {pressure, {850}, row_at("pressure", "200"), off}}));
  INFO(attributes << observation);
  const FileAnalysis file(
      column_file(attributes, levels, arma::vec{290, 280, 270}.head(levels.n_elem)));
  CHECK_THAT(file.prior_at(observation, as_t()), WithinAbs(expected, 1e-9));
}

TEST_CASE("A height of another kind than the grid's is refused by name, if it is needed") {
  const FileAnalysis file(column_file(R"(k:units = "hPa";)", {900, 500}, {290, 280}));
  CHECK_THAT(file.refused(row_at("height", "600")),
             mentions("y.csv:2") && mentions("'height'") && mentions("hPa"));
  CHECK_THAT(file.refused(dart_at("0.7 4"), as_t()), mentions("scale height"));
  file.folder.write("hx.csv", "277\n278\n279\n");
  file.run(row_at("height", "600"), Words{"--predicted", "hx.csv"} + set({"localization=1e6"}),
           "letkf");
  CHECK(distance(file.increments("T"), arma::ones(8)) < 1e-6);
  const FileAnalysis counted(column_file(R"(k:axis = "Z";)", {1, 2}, {290, 280}));
  CHECK_THAT(counted.refused(row_at("depth", "1.5")), mentions("'depth'") && mentions("--heights"));
  CHECK(counted.prior_at(row_at("level", "1.5")) == 285);
}

TEST_CASE("Hybrid levels have the pressures of each member's own surface") {
  const std::string hybrid =
      R"(k:units = "hPa"; k:standard_name = "atmosphere_hybrid_sigma_pressure_coordinate";)";
  const std::string terms =
      R"(double a(k), b(k), p0, ps(member, lat, lon); ps:units = "Pa"; p0:units = "hPa";)";
  const std::string values = "a = 0, 0.1; b = 1, 0.4; p0 = 1000; ps = " +
                             listed(arma::repelem(arma::vec{60000, 70000, 80000}, 4, 1)) + ";";
  const FileAnalysis file(column_file(hybrid + R"(k:formula_terms = "a: a b: b p0: p0 ps: ps";)",
                                      {1000, 500}, {290, 250}, terms, values));
  // The levels lie at 600 and 340, at 700 and 380, and at 800 and 420 hPa.
  CHECK_THAT(file.prior_at(dart_at("60000 2"), as_t()),
             WithinAbs(290 - (40 * ((100.0 / 320) + (200.0 / 380)) / 3), 1e-9));
  CHECK(file.prior_at("variable,lon,lat,level,value,variance\nT,10.5,50.25,750,280,1\n") == 270);
  const FileAnalysis bare(column_file(hybrid, {1000, 500}, {290, 250}));
  CHECK_THAT(bare.refused(dart_at("60000 2"), as_t()),
             mentions("hybrid") && mentions("--predicted"));
}

// The two heights were worked out from the formulas in appendix D of the CF conventions.
TEST_CASE("Every formula for heights puts the middle of two levels where CF has it") {
  struct Case {
    std::string name;
    std::string terms;
    double first;
    double second;
  };
  const std::string sea = "s: s eta: eta depth: h depth_c: hc ";
  for (const Case& one : std::vector<Case>{
           {"atmosphere_hybrid_sigma_pressure_coordinate", "ap: ap b: b ps: ps", 91000, 50000},
           {"atmosphere_sigma_coordinate", "sigma: b ps: ps ptop: top", 91000, 37000},
           {"atmosphere_sigma_coordinate", "sigma: b ps: ps", 90000, 30000},
           {"atmosphere_ln_pressure_coordinate", "lev: b p0: ps", 1e5 * std::exp(-0.9),
            1e5 * std::exp(-0.3)},
           {"atmosphere_hybrid_height_coordinate", "a: a b: b orog: h", 110, 530},
           {"ocean_sigma_coordinate", "sigma: s eta: eta depth: h", -79.6, -18.4},
           {"ocean_s_coordinate", sea + "a: theta b: share", -69.30944432758757,
            -7.587320042350514},
           {"ocean_s_coordinate_g1", sea + "C: C", -61.24, -9.22},
           {"ocean_s_coordinate_g2", sea + "C: C", 2 - (102 * 68 / 110.0),
            2 - (102 * 12 / 110.0)}}) {
    INFO(one.name << ", " << one.terms);
    const FileAnalysis file(column_file(
        fmt::format(R"(k:standard_name = "{}"; k:formula_terms = "{}";)", one.name, one.terms),
        {1, 2}, {290, 280},
        R"(double ap(k), a(k), b(k), s(k), C(k), ps, top, h, hc, eta, theta, share; ps:units = "Pa"; h:units = "m";)",
        "ap = 1000, 20000; a = 20, 500; b = 0.9, 0.3; s = -0.8, -0.2; C = -0.6, -0.1; ps = 1e5; "
        "top = 1e4; h = 100; hc = 10; eta = 2; theta = 3; share = 0.4;"));
    const std::string middle = fmt::format("{}", (one.first + one.second) / 2);
    CHECK_THAT(file.prior_at(row_at(one.first > 1000 ? "pressure" : "height", middle)),
               WithinAbs(285, 1e-9));
  }
}

// The sea is 100, 200 and 300 m deep at the three points between which u lies.
TEST_CASE(
    "Terrain-following levels are found between the points of a staggered grid, and land by its "
    "mask") {
  const FileAnalysis file(fmt::format(
      R"(dimensions: member = 3; s_rho = 2; eta_rho = 2; xi_rho = 3; eta_u = 2; xi_u = 2;
    variables: double s_rho(s_rho), h(eta_rho, xi_rho), zeta, lon_u(eta_u, xi_u), lat_u(eta_u, xi_u), mask_u(eta_u, xi_u), u(member, s_rho, eta_u, xi_u);
      s_rho:standard_name = "ocean_sigma_coordinate"; s_rho:formula_terms = "sigma: s_rho eta: zeta depth: h"; h:units = "m";
      lon_u:units = "degree_east"; lat_u:units = "degree_north"; u:coordinates = "lon_u lat_u s_rho";
    data: s_rho = -0.75, -0.25; h = 100, 200, 300, 100, 200, 300; zeta = 0; lon_u = 0, 1, 0, 1; lat_u = 0, 0, 1, 1; mask_u = 1, 1, 0, 0; u = {};)",
      three_members({10, 10, 0, 0, 20, 20, 0, 0})));
  CHECK_THAT(file.prior_at("lon,lat,depth,value,std\n0.5,0.5,75,15,1\n"),
             WithinAbs((15 + 19) / 2.0, 1e-9));
  CHECK(distance(file.increments("u"), arma::vec{-1, -1, 0, 0, -1, -1, 0, 0}) < 1e-9);
}

TEST_CASE("Heights may be a sum of fields, or differ between member files") {
  const FileAnalysis file(
      fmt::format(R"(dimensions: member = 3; bottom_top = 2; bottom_top_stag = 3; x = 2;
    variables: double T(member, bottom_top, x), PH(bottom_top_stag, x), PHB(bottom_top_stag); PH:units = "m2 s-2"; PHB:units = "m2 s-2";
    data: T = {}; PH = 0, 980.665, 0, 980.665, 0, 980.665; PHB = 0, 1961.33, 5883.99;)",
                  three_members({290, 290, 260, 260})));
  CHECK_THAT(file.prior_at("x,height,value,std\n1,300,280,1\n", {"--heights", "PH+PHB"}),
             WithinAbs(280, 1e-9));
  Words files;
  for (const int bottom : {20, 30, 60}) {
    files.push_back(fmt::format("m{}.nc", bottom));
    make_netcdf(file.folder, files.back(),
                fmt::format("dimensions: depth = 2; variables: double depth(depth), T(depth); "
                            "data: depth = 0, {}; T = 6, 0;",
                            bottom));
  }
  file.folder.write("y.csv", "depth,value,std\n10,4,1\n");
  succeed(file.folder, analysis_of_files(files, "next") + Words{"--diagnostics", "d.csv"});
  CHECK_THAT(std::stod(file.diagnosed("prior_mean").at(0)), WithinAbs((3 + 4 + 5) / 3.0, 1e-12));
}

std::string surface_file(const std::string& coordinates, const std::string& data,
                         const arma::vec& means = {280, 281, 282, 283}) {
  return fmt::format(
      "dimensions: member = 3; j = 2; i = {}; variables: double T(member, j, i); {} data: T = {}; "
      "{}",
      means.n_elem / 2, coordinates, three_members(means), data);
}

TEST_CASE("Longitudes and latitudes are found however the file states them") {
  const auto [coordinates, data] = GENERATE(table<std::string, std::string>(
      {{R"(double i(i), j(j); i:units = "degreesE"; j:units = "degreeN";)",
        "i = 179, -179; j = 0, 2;"},
       {R"(double i(i), j(j); i:standard_name = "longitude"; i:units = "rad"; j:standard_name = "latitude"; j:units = "radians";)",
        "i = 3.1241393610698499, 3.1590459461097367; j = 0, 0.034906585039886591;"},
       {"float nav_lon(j, i), nav_lat(j, i);",
        "nav_lon = 179, -179, 179, -179; nav_lat = 0, 0, 2, 2;"},
       {R"(float X(member, j, i), Y(member, j, i); X:units = "degree_east"; Y:units = "degree_north"; T:coordinates = "X Y";)",
        "X = " + listed(arma::repmat(arma::vec{179, 181}, 6, 1)) +
            "; Y = " + listed(arma::repmat(arma::vec{0, 0, 2, 2}, 3, 1)) + ";"},
       {R"(double i(i), j(j); char pole; i:standard_name = "grid_longitude"; j:standard_name = "grid_latitude"; T:grid_mapping = "pole";
           pole:grid_mapping_name = "rotated_latitude_longitude"; pole:grid_north_pole_latitude = 89.; pole:grid_north_pole_longitude = 0.;)",
        "i = -1, 1; j = -1, 1;"},
       // The same grid, with its longitudes counted from another meridian.
       {R"(double i(i), j(j); char pole; i:standard_name = "grid_longitude"; j:standard_name = "grid_latitude"; T:grid_mapping = "pole";
           pole:grid_mapping_name = "rotated_latitude_longitude"; pole:grid_north_pole_latitude = 89.; pole:grid_north_pole_longitude = 0.;
           pole:north_pole_grid_longitude = 30.;)",
        "i = 29, 31; j = -1, 1;"}}));
  INFO(coordinates);
  const FileAnalysis file(surface_file(coordinates, data));
  CHECK_THAT(file.prior_at("lon,lat,value,std\n-179.5,0.5,280,1\n0,1,280,1\n"),
             WithinAbs(281.25, 1e-3));
  CHECK(file.diagnosed("status") == Words{"used", "off the grid"});
  file.run("lon,lat,value,std\n179.1,0.1,282.15,1\n", set({"localization=50", "taper=step"}),
           "letkf");
  CHECK(distance(file.increments("T"), arma::vec{1, 0, 0, 0}) < 1e-3);
}

TEST_CASE("Nothing is taken for a longitude that is none") {
  const std::string row = "lon,lat,value,std\n0.5,0.5,280,1\n";
  CHECK_THAT(FileAnalysis(surface_file("", "")).refused(row),
             mentions("has a longitude and latitude, but 'T' has none"));
  const FileAnalysis plane(
      surface_file(R"(double i(i), j(j); i:units = "km"; j:units = "km";)", "i = 0, 1; j = 0, 1;"));
  CHECK_THAT(plane.refused(row), mentions("'x' and 'y'"));
  CHECK(plane.prior_at("x,y,value,std\nm,m,K,K\n500,250,280,1\n") == 281);
  CHECK_THAT(FileAnalysis(surface_file("double i(i), j(j);", "i = 0, 1; j = 0, 1;")).run(row).err,
             mentions("not known to lie on the globe"));
  const Scratch folder;
  folder.write("y.csv", "time,lon,lat,value,std\n1,25,-55,3,1\n");
  folder.write("r.toml",
               "model.name = 'lorenz96'\nobservations.file = 'y.csv'\nmethod = [{name = 'etkf'}]");
  CHECK_THAT(refusal(folder, {"run", "r.toml"}),
             mentions("y.csv:2") && mentions("longitude and latitude"));
}

TEST_CASE(
    "A grid ends where its points do: at a hole in its longitudes, at a single point, and at "
    "land") {
  const std::string degrees =
      R"(double i(i), j(j); i:units = "degrees_east"; j:units = "degrees_north"; T:_FillValue = -9.;)";
  const FileAnalysis sorted(surface_file(degrees, "i = -175, -170, 170, 175, 180; j = 0, 5;",
                                         arma::repmat(arma::vec{3, 4, 0, 1, 2}, 2, 1)));
  CHECK(sorted.prior_at("lon,lat,value,std\n-177.5,0,2,1\n") == 2.5);
  CHECK(sorted.prior_at("lon,lat,value,std\n0,0,2,1\n") == off);
  const FileAnalysis section(surface_file(degrees, "i = 10; j = 0, 5;", {1, 2}));
  CHECK(section.prior_at("lon,lat,value,std\n370,2.5,2,1\n") == 1.5);
  CHECK(section.prior_at("lon,lat,value,std\n11,2.5,2,1\n") == off);
  const FileAnalysis coast(
      "dimensions: member = 3; j = 2; i = 2; variables: double T(member, j, i); " + degrees +
      "data: i = 0, 1; j = 0, 1; T = 0, 3, 6, _, 1, 4, 7, _, 2, 5, 8, _;");
  CHECK(coast.prior_at("lon,lat,value,std\n0.5,0.5,4,1\n1,1,4,1\n") == 4);
  CHECK(coast.diagnosed("status") == Words{"used", "at a gap"});
}

TEST_CASE("A mesh is read by the UGRID conventions") {
  const FileAnalysis file(fmt::format(R"(dimensions: member = 3; node = 4; face = 1; three = 3;
    variables: int mesh, faces(face, three); double px(node), py(node), T(member, node); T:mesh = "mesh"; T:location = "node";
      mesh:node_coordinates = "px py"; mesh:face_node_connectivity = "faces"; faces:start_index = 1;
    data: px = 0, 4, 0, 4; py = 0, 0, 4, 4; faces = 1, 2, 3; T = {};)",
                                      three_members({0, 4, 8, 99})));
  CHECK(file.prior_at("x,y,value,std\n1,1,3,1\n3,3,3,1\n") == 3);
  CHECK(file.diagnosed("status") == Words{"used", "off the grid"});
}

TEST_CASE("Vertical lengths are measured in one unit, or in the logarithm of pressure") {
  const std::string other =
      R"(double p(p), Q(member, p, lat, lon); p:units = "{}"; p:positive = "down";)";
  const auto with_q = [&](const char* units) {
    std::string cdl = column_file(R"(k:units = "hPa";)", {1000, 100, 10}, {290, 210, 230},
                                  fmt::format(fmt::runtime(other), units),
                                  "p = 10000, 1000; Q = " + three_members(arma::zeros(8)) + ";");
    return cdl.insert(cdl.find("k = "), "p = 2; ");
  };
  const std::string row = "variable,lon,lat,pressure,value,variance\nQ,10.5,50.25,1000,2,1\n";
  const Words keys = set({"localization=1e7", "taper=step"});
  const FileAnalysis file(with_q("Pa"));
  file.run(row, keys + set({"vertical_localization=200"}), "letkf");
  CHECK(distance(file.increments("T"), arma::repelem(arma::vec{0, 1, 1}, 4, 1)) < 1e-9);
  file.run(row, keys + set({"vertical_localization=2", "vertical_distance=log-pressure"}), "eakf");
  CHECK(distance(file.increments("T"), arma::repelem(arma::vec{0, 0, 1}, 4, 1)) < 1e-9);
  CHECK_THAT(FileAnalysis(with_q("m"))
                 .refused("variable,index,value,std\nT,0,1,1\n",
                          keys + set({"vertical_localization=2"}), "letkf"),
             mentions("'T'") && mentions("hPa") && mentions("'Q'") && mentions("depths"));
}

}  // namespace
}  // namespace dasim::test
