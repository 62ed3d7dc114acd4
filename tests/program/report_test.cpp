#include "support/catch.hpp"
#include "support/program.hpp"

namespace dasim::test {
namespace {

const std::string& two_filters() {
  static const std::string recipe =
      R"(model = {name = "linear", matrix = [[0.9, 0], [0, 0.5]], noise_variance = 0.5}
observations.variance = 2
run = {cycles = 2000, burn_in = 50}
[[method]]
name = "kf"
inflation = [1.0, 1.2]
noise_variance = [0.5, 1, 2]
[[method]]
name = "oi"
)";
  return recipe;
}

Outcome run_with(const Scratch& folder, const std::string& more, const Words& flags = {}) {
  folder.write("r.toml", two_filters() + more);
  return succeed(folder, Words{"run", "r.toml", "--out", "out"} + flags);
}

TEST_CASE("Paired differences resolve what the separate errors cannot") {
  const Scratch folder;
  run_with(folder, "");
  const auto summary = rows_of(folder / "out/summary.csv");
  const auto differences = rows_of(folder / "out/differences.csv");
  CHECK(differences.size() == 42);  // Two scores of 21 pairs.
  const Row& pair = differences.at(0);
  CHECK(pair.at("versus") == "kf (inflation = 1.0, noise_variance = 1.0)");
  CHECK_THAT(
      number(pair, "difference"),
      WithinAbs(number(summary[0], "rmse_analysis") - number(summary[1], "rmse_analysis"), 1e-14));
  CHECK(number(pair, "difference_se") < number(summary[0], "rmse_analysis_se") / 2);
  CHECK(pair.at("outcome") == "better");
}

TEST_CASE("Along a coordinate, the variables form one curve") {
  const Scratch folder;
  folder.write("r.toml", R"(
    model.name = "lorenz96"
    observations.variance = 1
    run.cycles = 1
    method = [{name = "etkf"}]
    figure = [{name = "f", table = "states", x = "x", y = "analysis_mean"}]
  )");
  succeed(folder, {"run", "r.toml", "--out", "out"});
  CHECK_THAT(bytes_of(folder / "out/figures/f.gp"), !mentions("index 39"));
}

TEST_CASE("Claims are judged, printed, and marked in figures and tables") {
  const Scratch folder;
  const Outcome outcome = run_with(folder, R"(
    [[claim]]
    claim = "The filter halves the error"
    column = "rmse_analysis"
    of = {label = "kf", inflation = 1, noise_variance = 0.5}
    versus = {label = "oi"}
    rule = "below"
    published = 0.5
    [[claim]]
    claim = "A value"
    column = "rmse_analysis"
    of.label = "oi"
    published = 7.125
    [[figure]]
    name = "f"
    x = "label"
    y = "rmse_analysis"
    [[table]]
    name = "t"
    columns = ["label", "rmse_analysis", "relative_time"])");
  CHECK_THAT(outcome.out, mentions("Claims: 1 weaker, 1 not-reproduced."));
  CHECK(rows_of(folder / "out/claims.csv").at(0).at("verdict") == "weaker");
  CHECK_THAT(bytes_of(folder / "out/figures/f.dat"), mentions("1 7.125 0"));
  CHECK(rows_of(folder / "out/figures/t.csv").at(6).at("rmse_analysis_published") == "7.125");
  CHECK_THAT(bytes_of(folder / "out/index.html"),
             mentions("The filter halves the error") && mentions("base64,iVBORw0KGgo"));

  const std::string claims = bytes_of(folder / "out/claims.csv");
  succeed(folder, {"run", "out/recipe.toml", "--out", "again"});
  CHECK(bytes_of(folder / "again/claims.csv") == claims);
  CHECK_THAT(succeed(folder, Words{"run", "r.toml"} + set({"method.inflation=1.1"})).err,
             mentions("leave out 1 of the claims"));
}

TEST_CASE("Every kind of figure is drawn in every format, and again from the stored tables") {
  const Scratch folder;
  const Outcome outcome = run_with(folder, R"(
    [[figure]]
    name = "all"
    x = "noise_variance"
    y = "rmse_analysis"
    [[figure.panel]]
    log = ["x", "y"]
    [[figure.panel]]
    kind = "heatmap"
    y = "inflation"
    z = "rmse_analysis"
    [[figure.panel]]
    kind = "contour"
    y = "inflation"
    z = "innovation_ratio"
    centre = 1
    [[figure.panel]]
    kind = "scatter"
    x = "spread_analysis"
    [[figure]]
    name = "counts"
    kind = "histogram"
    table = "cycles"
    where.label = "oi"
    x = "rmse_analysis")",
                                   set({"output.figures=['svg','pdf']"}));
  CHECK_THAT(outcome.err, !mentions("warning"));
  for (const std::string name : {"all", "counts"}) {
    CHECK(bytes_of(folder / "out/figures" / (name + ".png")).starts_with("\x89PNG"));
    CHECK(bytes_of(folder / "out/figures" / (name + ".pdf")).starts_with("%PDF"));
    CHECK_THAT(bytes_of(folder / "out/figures" / (name + ".svg")),
               mentions("analysis RMSE (state units)"));
  }
  const double first_cell = number(rows_of(folder / "out/summary.csv").at(0), "rmse_analysis");
  CHECK_THAT(bytes_of(folder / "out/figures/all.dat"),
             mentions(fmt::format("one row per y\n{} ", first_cell)));

  const std::string page = bytes_of(folder / "out/index.html");
  fs::remove_all(folder / "out/figures");
  fs::remove(folder / "out/index.html");
  succeed(folder, {"report", "out"});
  CHECK((bytes_of(folder / "out/index.html") == page));
  CHECK(fs::exists(folder / "out/figures/all.pdf"));
}

TEST_CASE("A label stays text in the page, the plot and the table") {
  const Scratch folder;
  run_with(folder,
           R"(label = "=a_b \"12c\" 'd' `touch ran` <script> @e 5%d \\n")"
           "\n"
           "[[figure]]\nname = 'f'\nx = 'inflation'\ny = 'rmse_analysis'\n",
           set({"output.figures=svg"}));
  CHECK(rows_of(folder / "out/summary.csv").back().at("label").starts_with("'=a_b"));
  CHECK_THAT(bytes_of(folder / "out/index.html"),
             !mentions("<script") && mentions("`touch ran` &#60;script&#62;"));
  CHECK_THAT(bytes_of(folder / "out/figures/f.svg"),
             mentions(R"(=a_b "12c" 'd' `touch ran` &lt;script> @e 5%d \n)"));
  CHECK_THAT(bytes_of(folder / "out/figures/f.gp"), !mentions("`"));
}

TEST_CASE("A recipe without figures gets them for each of its tables") {
  const Scratch folder;
  folder.write("r.toml", R"(
    model.name = "lorenz63"
    observations.variance = 1
    run.cycles = 50
    output = {cycles = true, states = "csv", scores = ["rank_histogram"], correlations_with = 0}
    method = [{name = "etkf"}, {name = "ukf"}, {name = "enkf", inflation = 1e9}])");
  CHECK_THAT(succeed(folder, {"run", "r.toml", "--out", "out"}).err, !mentions("warning"));
  for (const std::string name : {"scores", "cycles", "ranks", "states", "correlations"}) {
    CHECK(fs::exists(folder / "out/figures" / (name + ".png")));
  }
  CHECK_THAT(number(rows_of(folder / "out/correlations.csv").at(0), "correlation"),
             WithinAbs(1, 1e-12));
}

TEST_CASE("Without gnuplot the tables are written, with a hint") {
  const Scratch folder;
  folder.write("r.toml", two_filters());
  const std::string log = succeed(folder, {"run", "r.toml", "--out", "out", "--quiet"},
                                  {"PATH=" + folder.path().string()})
                              .err;
  CHECK_THAT(log, mentions("figures need gnuplot"));
  CHECK(std::ranges::count(log, '\n') == 1);
  CHECK(rows_of(folder / "out/summary.csv").size() == 7);
  CHECK(fs::exists(folder / "out/figures/scores.gp"));
}

TEST_CASE(
    "A gnuplot that cannot start is not called missing, and an ignored SIGCHLD loses no image") {
  const Scratch folder;
  folder.write("r.toml", two_filters());
  folder.write("gnuplot", "");
  CHECK_THAT(
      succeed(folder, {"run", "r.toml", "--out", "out"}, {"PATH=" + folder.path().string()}).err,
      mentions("Permission denied") && !mentions("install"));
  CHECK(run_program(folder, {"bash", "-c", "trap '' CHLD; exec \"$0\" report out", DASIM_PROGRAM})
            .status == 0);
  CHECK(fs::exists(folder / "out/figures/scores.png"));
}

TEST_CASE("Figures keep the digits that tell large values apart") {
  const Scratch folder;
  folder.write("y.csv", "time,index,value\n1700000001,0,101325.01\n1700000004,0,101325.04\n");
  folder.write("r.toml", R"(
    model = {name = "linear", matrix = [[1]]}
    initial = {mean = 101325, time = 1700000000}
    observations = {file = "y.csv", variance = 1e-4}
    output.figures = ["svg"]
    method = [{name = "kf"}]
    figure = [{name = "f", table = "states", x = "time", y = "observation", kind = "scatter"}]
  )");
  succeed(folder, {"run", "r.toml", "--out", "out"});
  CHECK_THAT(bytes_of(folder / "out/figures/f.dat"), mentions("1700000004 101325.04"));
  CHECK_THAT(bytes_of(folder / "out/figures/f.svg"),
             mentions("1700000004<") && mentions("101325.02<"));
}

TEST_CASE("A bad claim or figure is refused before the run") {
  const std::string figure = "[[figure]]\nname = 'f'\nx = 'label'\n";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {figure + "y = 'rmse_analysys'",
       "r.toml:13: summary.csv has no column 'rmse_analysys'; did you mean"},
      {figure + "y = 'crps'\nwhere.label = 'fk'", "picks no case"},
      {figure + "y = 'crps'\ntable = 'other'", "no table other.csv"},
      {figure + "y = 'crps'\nkind = 'heatmap'", "'figure.z'"},
      {figure + "y = 'crps'\ny_range = [2, 1]", "[low, high]"},
      {"[[figure]]\nname = '../f'\nx = 'label'\ny = 'crps'", "only letters"},
      {"[[claim]]\nclaim = 'c'\ncolumn = 'crps'\npublished = 1", "pick 7 rows"},
      {"[[claim]]\nclaim = 'c'\ncolumn = 'crps'", "'claim.published' is missing"}};
  const Scratch folder;
  for (const auto& one : cases) {
    folder.write("r.toml", two_filters() + one.first);
    CHECK_THAT(refusal(folder, {"run", "r.toml"}), mentions(one.second));
  }
  CHECK_FALSE(fs::exists(folder / "results"));
}

}  // namespace
}  // namespace dasim::test
