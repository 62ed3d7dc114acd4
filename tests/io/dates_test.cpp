#include "io/csv/observation_table.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace dasim::test {
namespace {

arma::vec times_of(const std::string& cells, const Calendar& calendar = {}) {
  const Scratch folder;
  std::string text = "date,value\n";
  for (const char c : cells + "|") text += c == '|' ? std::string(",1\n") : std::string(1, c);
  std::vector<double> times;
  for (const auto& record :
       read_long_observations(folder.write("y.csv", text), {calendar}).records) {
    times.push_back(record.time);
  }
  return times;
}

TEST_CASE("Dates count from the earliest, in the unit of model time") {
  CHECK(distance(times_of("2024-03-01|2024-02-28|2023-02-28 12:00"), arma::vec{366.5, 364.5, 0}) ==
        0);
  CHECK(distance(times_of("2024-01-01T00:00Z|2024-01-01T06:30:00+02:00|2024-01-01T00:00:01.8-0100",
                          {"hours"}),
                 arma::vec{0, 4.5, 1.0005}) < 1e-9);
  CHECK(distance(times_of("2023-12-31|2024-02-29|2024-03", {"months"}), arma::vec{0, 2, 3}) == 0);
  CHECK(distance(times_of("1871-01-01|1970-01-01", {"years", Date::parse("1870-01-01")}),
                 arma::vec{1, 100}) == 0);
}

TEST_CASE("Dates are read as people write them") {
  const std::string cells = GENERATE(
      "13/01/2020|02/03/2020 18:00", "1/13/2020|3/2/2020 6:00 PM", "13.01.2020|2.3.2020 18:00:00",
      "2020/01/13|2020/3/2 18:00", "13 Jan 2020|2-Mar-2020 18:00",
      "January 13 2020|Mar 2 2020 18:00 UTC", "2020年1月13日|2020-03-02_18:00:00");
  CHECK(distance(times_of(cells), arma::vec{0, 49.75}) == 0);
  CHECK(distance(times_of("2024-03-01T12:00:00.00|2024-03-01T12:00:00.02", {"seconds"}),
                 arma::vec{0, 0.02}) < 1e-11);
}

TEST_CASE("Each calendar has its own days") {
  for (const auto& [name, days] : std::map<std::string, double>{
           {"standard", 368}, {"noleap", 366}, {"all_leap", 368}, {"360_day", 363}}) {
    const Calendar calendar = Calendar::from("days since 2023-02-28", name).value_or(Calendar{});
    const double expected = name == "standard" ? days - 1 : days;
    CHECK(calendar.time_of({2024, 3, 1}) == expected);
    CHECK(calendar.text_of(expected + 0.25) == "2024-03-01 06:00:00");
  }
  CHECK(distance(times_of("2024-02-30|2024-03-01", {"days", {}, "360_day"}), arma::vec{0, 1}) == 0);
  CHECK_THROWS_WITH(times_of("2024-01-01|2023-02-29"),
                    mentions("y.csv:3") && mentions("has no 2023-02-29"));
  // The first time of the NCEP reanalysis, which counts from a Julian date.
  CHECK(Calendar::from("hours since 1-1-1 00:00:0.0", "").value_or(Calendar{}).text_of(17067072) ==
        "1948-01-01 00:00:00");
  CHECK(Calendar{"hours", Date::parse("2024-02-01T24:00+06")}.units_text() ==
        "hours since 2024-02-01 18:00:00");
}

TEST_CASE("A date that could be read in two ways, or in none, is refused with its line") {
  const std::string cell =
      GENERATE("01/02/2024", "1.2.2024", "13/13/2024", "2024-02-01T25:00", "5");
  CHECK_THROWS_WITH(times_of("2024-01-01|" + cell), mentions("y.csv:3") && mentions("year first"));
}

TEST_CASE("A dated file gives the results of a numbered one, as NumPy and R write it too") {
  const Scratch folder;
  const std::string recipe = R"(
    model = {name = "linear", matrix = [[0.9]], noise_variance = 1}
    observations = {file = "y.csv", variance = 1, time_origin = 2024-02-27}
    method = [{name = "kf"}])";
  folder.write("y.csv", "time,value\n1,3\n4,-2\n");
  const auto expected = run_recipe(folder, recipe);
  folder.write("y.csv", GENERATE("time,value\n2024-02-28,3\n2024-03-02,-2\n",
                                 "# time value\n1.0e+00 3.0e+00\n4.0e+00 -2.0e+00\n",
                                 "\"time\" \"value\"\n\"1\" 1 3\n\"2\" 4 -2\n"));
  CHECK(run_recipe(folder, recipe) == expected);
}

}  // namespace
}  // namespace dasim::test
