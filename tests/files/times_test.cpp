#include "support/analysis.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

std::string dated_file(const std::string& calendar = "standard", const std::string& time = "0.5") {
  return fmt::format(
      R"(dimensions: member = 3; time = 1; variables: double time(time), T(member, time);
    time:units = "days since 2024-03-01"; time:calendar = "{}"; data: time = {}; T = 279, 280, 281;)",
      calendar, time);
}

TEST_CASE("The observations of a window count as simultaneous") {
  const FileAnalysis file(dated_file());
  const Words as_t = set({"types.TEMPERATURE=T"});
  // Day 154557 of DART is 1 March 2024.
  const Outcome outcome = file.run(sequence_of({{"loc1d\n0", "41700 154557"},
                                                {"loc1d\n0", "43200 154557"},
                                                {"loc1d\n0", "44410 154557"}},
                                               282),
                                   as_t);
  CHECK_THAT(outcome.out,
             mentions("3 used") && mentions("from 2024-03-01 11:35:00 to 2024-03-01 12:20:10"));
  CHECK_THAT(outcome.err, !mentions("warning"));
  CHECK_THAT(file.increments("T")(0), WithinAbs(1.5, 1e-12));

  const std::string rows =
      "time,value,std\n2024-03-01T09:30,282,1\n2024-03-01T15:01,283,1\n2024-03-03T00:00,284,1\n";
  CHECK_THAT(file.refused(rows), mentions("more than a day") && mentions("window"));
  file.run(rows, set({std::string("window=") + GENERATE("6h", "0.25", "360 min")}));
  CHECK(file.diagnosed("status") == Words{"used", "outside the window", "outside the window"});
  CHECK_THAT(file.run(rows, set({"window=1h", "time=2024-03-03"})).err,
             mentions("at 2024-03-03 00:00:00, but the ensemble is at 2024-03-01 12:00:00"));
  CHECK_THAT(file.increments("T")(0), WithinAbs(2, 1e-12));
}

TEST_CASE("Dates count in the ensemble's calendar") {
  const std::string rows = "time,value,std\n2024-02-28,282,1\n2024-02-27,282,1\n";
  const FileAnalysis no_leap(dated_file("noleap", "0"));
  no_leap.run(rows, set({"window=2.5d"}));
  CHECK(no_leap.diagnosed("status") == Words{"used", "outside the window"});
  const FileAnalysis even(dated_file("360_day", "0"));
  even.run(rows + "2024-02-30,282,1\n", set({"window=2.5d"}));
  CHECK(even.diagnosed("status") == Words{"outside the window", "outside the window", "used"});
}

TEST_CASE("An empty window copies the ensemble, with a warning") {
  const FileAnalysis file(dated_file());
  const std::string rows =
      GENERATE(std::string("value,std\n"), "time,value,std\n2020-01-01,1,1\n", sequence_of({}, 0));
  CHECK_THAT(file.run(rows, set({"window=1d", "inflation=2", "types.SHIP=T"})).err,
             mentions("no observation was used"));
  CHECK(distance(stored_values(file.folder, "out.nc", "T"), arma::vec{279, 280, 281}) == 0);
}

TEST_CASE("A forecast starts at the file's time, and advances it") {
  const FileAnalysis file(dated_file());
  // The model adds the time at which it starts.
  file.folder.write("clock.sh",
                    "while read -r _ count _ time _; do for _ in $(seq \"$count\"); do read -r x; "
                    "awk \"BEGIN {print $x + $time}\"; done; done");
  const auto forecast = [&](const char* from, const char* to, const Words& flags) {
    succeed(file.folder, Words{"forecast", "--ensemble", from, "--out", to, "--model", "command",
                               "--steps", "2"} +
                             set({"command=['sh', 'clock.sh']"}) + flags);
    return std::pair(stored_values(file.folder, to, "T")(0),
                     stored_values(file.folder, to, "time")(0));
  };
  CHECK(forecast("in.nc", "a.nc", {}) == std::pair(279.5, 2.5));
  CHECK(forecast("a.nc", "b.nc", {}) == std::pair(282.0, 4.5));
  CHECK(forecast("in.nc", "c.nc", {"--time", "2024-03-11"}) == std::pair(289.0, 12.0));
}

TEST_CASE(
    "Calls on different inputs share no random numbers, and the same call gives the same bytes") {
  const Scratch folder;
  normal(400, 1, 1).save(arma::csv_name((folder / "0.csv").string()));
  folder.write("y.csv", "index,value,variance\n0,0,1\n");
  const bool analyzes = GENERATE(false, true);
  const auto call = [&](int from, const std::string& to) {
    const std::string input = fmt::format("{}.csv", from);
    succeed(folder, analyzes ? analysis_of_files({input}, to, "enkf")
                             : Words{"forecast", "--ensemble", input, "--model", "linear",
                                     "--steps", "1", "--out", to} +
                                   set({"matrix=[[1]]", "noise_variance=1"}));
  };
  for (int k = 0; k < 8; ++k) call(k, fmt::format("{}.csv", k + 1));
  CHECK_THAT(arma::stddev(arma::vec(load(folder / "8.csv"))),
             WithinRel(analyzes ? 1.0 / 3 : 3, 0.15));
  call(7, "again.csv");
  CHECK(bytes_of(folder / "again.csv") == bytes_of(folder / "8.csv"));
}

}  // namespace
}  // namespace dasim::test
