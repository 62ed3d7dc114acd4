#include <sys/stat.h>
#include <unistd.h>

#include "support/analysis.hpp"
#include "support/catch.hpp"

namespace dasim::test {
namespace {

std::string member_file(double offset, const std::string& order = "lat, lon",
                        const std::string& units = "K", double hour = 12) {
  const arma::vec values = offset + (order == "lat, lon" ? arma::vec{280, 282, 290, 292}
                                                         : arma::vec{280, 290, 282, 292});
  return fmt::format(R"(dimensions: time = 1; lat = 2; lon = 2;
    variables: double time(time), lon(lon), lat(lat), gw(lat), T(time, {}); T:units = "{}"; time:units = "hours since 2024-03-01";
    data: time = {}; lon = 10, 11; lat = 50, 51; gw = 0.4, 0.6; T = {};)",
                     order, units, hour, listed(values));
}

Words three_files(const Scratch& folder, const std::string& last) {
  make_netcdf(folder, "m1.nc", member_file(-1));
  make_netcdf(folder, "m2.nc", member_file(0));
  make_netcdf(folder, "m3.nc", last);
  folder.write("y.csv", "lon,lat,value,variance\n11,50,284,1\n");
  return analysis_of_files({"m1.nc", "m2.nc", "m3.nc"}, "out");
}

std::size_t entries_in(const fs::path& folder) {
  return static_cast<std::size_t>(std::distance(fs::directory_iterator(folder), {}));
}

TEST_CASE("Member files may order their dimensions differently, but not differ in time or units") {
  const Scratch folder;
  CHECK_THAT(succeed(folder, three_files(folder, member_file(1, "lon, lat", "kelvin"))).out,
             mentions("share them: gw"));
  CHECK(distance(stored_values(folder, "out/m3.nc", "T"),
                 arma::vec{281, 291, 283, 293} + std::sqrt(0.5)) < 1e-12);
  CHECK_THAT(refusal(folder, three_files(folder, member_file(1, "lat, lon", "degC"))),
             mentions("m3.nc") && mentions("'degC'") && mentions("'K'"));
  const Words late = three_files(folder, member_file(1, "lat, lon", "K", 36));
  CHECK_THAT(refusal(folder, late),
             mentions("m3.nc") && mentions("2024-03-02 12:00") && mentions("2024-03-01 12:00"));
  succeed(folder, late + Words{"--member-dimension", "time"});
  CHECK(entries_in(folder / "out") == 3);
}

TEST_CASE("A set of member files appears whole or not at all") {
  const Scratch folder;
  std::string damaged = member_file(1);
  damaged.replace(damaged.find("293"), 3, "NaN");
  const Words command = three_files(folder, damaged);
  const std::size_t before = entries_in(folder.path());
  CHECK_THAT(refusal(folder, command), mentions("m3.nc: member 2, 'T' at point 3"));
  CHECK(entries_in(folder.path()) == before);
  fs::create_directory(folder / "out");
  folder.write("out/m1.nc", "earlier");
  CHECK_THAT(refusal(folder, command), mentions("m3.nc"));
  CHECK(entries_in(folder / "out") == 1);
  CHECK(bytes_of(folder / "out/m1.nc") == "earlier");
}

TEST_CASE("The output goes through a link, and replaces nothing that is no file") {
  const Scratch folder;
  folder.write("in.csv", "-1\n0\n1\n");
  folder.write("y.csv", "index,value,variance\n0,2,1\n");
  fs::create_symlink("target.csv", folder / "link.csv");
  succeed(folder, analysis_of_files({"in.csv"}, "link.csv"));
  CHECK(fs::is_symlink(folder / "link.csv"));
  CHECK_THAT(arma::mean(arma::vec(load(folder / "target.csv"))), WithinAbs(1, 1e-14));
  REQUIRE(mkfifo((folder / "pipe").c_str(), 0600) == 0);
  CHECK_THAT(refusal(folder, analysis_of_files({"in.csv"}, "pipe")), mentions("a pipe"));
}

TEST_CASE("Predictions are matched to the members by label, and one that is missing is left out") {
  const FileAnalysis file(
      R"(dimensions: run = 3; x = 2; variables: int run(run); run:standard_name = "realization"; double T(run, x);
    data: run = 1, 2, 10; T = 279, 279, 280, 280, 281, 281;)");
  make_netcdf(file.folder, "hx.nc",
              "dimensions: member = 3; obs = 2; variables: int member(member); double p(member, "
              "obs); data: member = 1, 10, 2; p = 279, 4, 281, _, 280, 6;");
  file.run("value,variance\n282,1\n5,1\n", {"--predicted", "hx.nc"});
  CHECK(distance(file.increments("T"), arma::ones(2)) < 1e-12);
  CHECK(file.diagnosed("status") == Words{"used", "not predicted"});
  CHECK_THAT(std::stod(file.diagnosed("posterior_mean").at(0)), WithinAbs(281, 1e-12));
}

TEST_CASE(
    "An analysis that outgrows its packing is packed anew, and stale attributes are renewed") {
  const FileAnalysis file(
      R"(dimensions: member = 3; x = 2; variables: short T(member, x); T:scale_factor = 0.00005f; T:add_offset = 280.5f;
    T:actual_range = 279., 282.; T:checksum = "5F3A09C1"; data: T = -30000, -10000, -10000, 10000, 10000, 30000;)",
      GENERATE("classic", "netCDF-4"));
  CHECK(file.run("index,value,variance\n1,285,1\n").err.find("warning") == std::string::npos);
  CHECK_THAT(std::stod(file.diagnosed("posterior_mean").at(0)), WithinAbs(283, 1e-4));
  CHECK_THAT(std::stod(file.diagnosed("posterior_spread").at(0)), WithinAbs(std::sqrt(0.5), 1e-4));
  CHECK_THAT(dump_without(file.folder, "out.nc"),
             mentions("actual_range = 281.29") && mentions(", 283.70") && !mentions("checksum"));
}

TEST_CASE("Gaps and valid ranges are read as files really state them") {
  const auto [variable, data, gaps] = GENERATE(table<std::string, std::string, int>(
      {{"short v(member, x); v:scale_factor = 0.01f; v:valid_range = -125.f, 160.f;",
        "100, 20000, 200, 1, 300, 2", 1},
       {"short v(member, x); v:scale_factor = 0.01f; v:add_offset = 477.66f; v:valid_range = "
        "150.f, 350.f;",
        "-20000, -20000, -20100, -20100, -20200, -20200", 0},
       {"float v(member, x); v:_FillValue = Infinityf;", "1, Infinityf, 2, Infinityf, 3, Infinityf",
        1},
       {R"(double v(member, x); v:missing_value = "-9999";)", "1, -9999, 2, -9999, 3, -9999", 1},
       {R"(byte v(member, x); v:_Unsigned = "true"; v:scale_factor = 0.5; v:missing_value = 255s;)",
        "1, -1, 2, -1, 3, -1", 1},
       {R"(short v(member, x); v:_Unsigned = "true"; v:scale_factor = 0.5;)",
        "1, -32767, 2, -32767, 3, -32767", 0},
       {"float v(member, x); v:valid_max = 0.1;", "0.1, 0, 0.05, 0, 0, 0", 0},
       {"int64 v(member, x); v:scale_factor = 0.001;", "1000, _, 2000, _, 3000, _", 1}}));
  INFO(variable);
  const FileAnalysis file(
      fmt::format("dimensions: member = 3; x = 2; variables: {} data: v = {};", variable, data),
      "netCDF-4");
  const std::string counts = fmt::format("3 members, {} variables", 2 - gaps);
  const std::string row = variable.find("477") != std::string::npos
                              ? "index,value,variance\n0,277,1\n"
                              : "index,value,variance\n0,2.5,0.001\n";
  CHECK_THAT(file.run(row).out, mentions(counts));
  fs::rename(file.folder / "out.nc", file.folder / "in.nc");
  CHECK_THAT(file.run(row).out, mentions(counts));
  if (variable.starts_with("int64")) {
    CHECK(std::isnan(stored_values(file.folder, "out.nc", "v")(1)));
  }
}

TEST_CASE("A netCDF-4 file may start with a user's block") {
  const FileAnalysis file(
      "dimensions: member = 3; variables: double v(member); data: v = -1, 0, 1;", "netCDF-4");
  file.folder.write("in.nc", std::string(512, '#') + bytes_of(file.folder / "in.nc"));
  CHECK_THAT(file.run("index,value,variance\n0,2,1\n").out, mentions("0.7071 after"));
}

}  // namespace
}  // namespace dasim::test
