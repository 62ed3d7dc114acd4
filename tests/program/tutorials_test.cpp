#include <cmath>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace dasim::test {
namespace {

// Runs the page's shell blocks in a copy of the example, against an installed dasim.
Outcome follow(const Scratch& folder, const std::string& page, const std::string& example) {
  const fs::path prefix = folder / "installed";
  REQUIRE(run_program(folder, {"cmake", "--install", fs::path(DASIM_PROGRAM).parent_path(),
                               "--prefix", prefix})
              .status == 0);
  if (!example.empty()) fs::copy(prefix / "share/dasim/examples" / example, folder.path());
  std::string script =
      R"(export PATH="$PWD/installed/bin:$PATH" CPATH="$PWD/installed/include" CMAKE_PREFIX_PATH="$PWD/installed")";
  const std::string text = bytes_of(fs::path(DASIM_ROOT) / "docs" / page);
  for (std::size_t start = text.find("```sh\n"); start != std::string::npos;
       start = text.find("```sh\n", start + 1)) {
    script += text.substr(start + 5, text.find("```", start + 5) - start - 5);
  }
  Outcome outcome = run_program(folder, {"bash", "-eu", "-c", script});
  INFO(outcome.out << outcome.err);
  REQUIRE(outcome.status == 0);
  return outcome;
}

TEST_CASE("An installation finds its own recipes, and has a manual page and completion") {
  const Scratch folder;
  REQUIRE(run_program(folder, {"DESTDIR=" + folder.path().string(), "cmake", "--install",
                               fs::path(DASIM_PROGRAM).parent_path(), "--prefix", "/opt/x"})
              .status == 0);
  const fs::path share = folder / "opt/x/share";
  fs::copy(share / "dasim/experiments/4dvar/collapse.toml",
           share / "dasim/experiments/4dvar/only-here.toml");
  CHECK_THAT(bytes_of(share / "man/man1/dasim.1"),
             mentions(".SS verify-model") && mentions("\\-\\-resume"));
  const auto completion = [&](const std::string& words) {
    const std::string script =
        ". opt/x/share/bash-completion/completions/dasim; COMP_WORDS=(opt/x/bin/dasim " + words +
        "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _dasim; echo ${COMPREPLY[*]}";
    return run_program(folder, {"bash", "-c", script}).out;
  };
  CHECK(completion("ver") == "verify-model\n");
  CHECK(completion("4dvar --quick onl") == "only-here\n");
  CHECK(completion("run --res") == "--resume\n");
  CHECK(completion("new --method le") == "letkf\n");
}

TEST_CASE("The first tutorial works as written") {
  const Scratch folder;
  follow(folder, "tutorial.md", "");
  const auto rows = rows_of(folder / "results/tuned/summary.csv");
  CHECK(rows.at(0).at("status") == "diverged");
  CHECK(number(rows.at(1), "rmse_analysis") < 0.25);
}

TEST_CASE("The tutorial on one's own model works as written") {
  const Scratch folder;
  follow(folder, "your-model.md", "model");
  for (const char* results : {"python", "fortran", "c", "forcing"}) {
    for (const Row& row : rows_of(folder / "results" / results / "summary.csv")) {
      INFO(results << ", " << row.at("field"));
      CHECK(row.at("status") == "ok");
      CHECK(number(row, "rmse_analysis") < 0.6);
    }
  }
  for (const Row& row : rows_of(folder / "results/lorenz96/parameter/summary.csv")) {
    if (row.at("field") == "rho") CHECK(number(row, "rmse_analysis") < 0.3);
  }
  const auto states = rows_of(folder / "results/lorenz96/parameter/states.csv");
  CHECK_THAT(number(states.front(), "forecast_mean"), WithinAbs(24, 2));
  CHECK(number(states.front(), "truth") == 28);
}

TEST_CASE("The tutorial on one's own files works as written, and prints what it shows") {
  const Scratch folder;
  const std::string out = follow(folder, "your-files.md", "files").out;
  CHECK_THAT(bytes_of(fs::path(DASIM_ROOT) / "docs/your-files.md"),
             mentions(out.substr(out.rfind("ensemble      "))));
}

// With an archive as members, a local filter has the error 1.26 on these winds. The stations add
// 0.5.
TEST_CASE("The tutorial on one's own model and data works as written, in an empty folder") {
  const Scratch folder;
  CHECK_THAT(follow(folder, "your-experiment.md", "").out, mentions("by cross-validation"));
  CHECK_THAT(bytes_of(folder / "analysis.html"),
             mentions("The last analysis of V") && mentions("image/png"));
  CHECK(fs::exists(folder / "results/figures/last-analysis-1.png"));
  for (const Row& row : rows_of(folder / "results/summary.csv")) {
    INFO(row.at("label"));
    CHECK((std::abs(number(row, "withheld_rms") - std::hypot(1.26, 0.5)) < 0.1) ==
          (row.at("label") != "etkf"));
  }
}

// With every variable observed and B = 0.25 R, 3D-Var is nudging with the gain 0.2.
TEST_CASE("The tutorial on one's own program works as written") {
  const Scratch folder;
  CHECK_THAT(follow(folder, "your-program.md", "program").out, mentions("tuned gain"));
  const auto rows = rows_of(folder / "results/summary.csv");
  CHECK(number(rows.at(0), "rmse_analysis") < 1.05 * number(rows.at(1), "rmse_analysis"));
  CHECK(fs::exists(folder / "results/index.html"));
}

}  // namespace
}  // namespace dasim::test
