#include <cmath>
#include <sstream>

#include "support/catch.hpp"
#include "support/manual.hpp"
#include "support/netcdf.hpp"

namespace dasim::test {
namespace {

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

// CI itself runs `make test`, and `make check-release` runs `make run`.
TEST_CASE("The README's recipe prints what it shows") {
  const Scratch folder;
  folder.write("compare.toml", blocks_of("README.md", "toml"));
  const std::string out =
      follow(folder, "README.md",
             "ln -s installed/bin build; make() { command make -n -C '" DASIM_ROOT
             "' \"$@\" > /dev/null; }")
          .out;
  std::istringstream shown(blocks_of("README.md", "text"));
  std::istringstream printed(out.substr(out.rfind("label ")));
  // Another processor rounds differently, which may move a score by a few standard errors.
  for (std::string word; shown >> word;) {
    std::string actual;
    printed >> actual;
    if (word.starts_with("0.") || word.ends_with('%')) {
      CHECK_THAT(std::stod(actual), WithinAbs(std::stod(word), word.ends_with('%') ? 3 : 0.01));
    } else {
      CHECK(actual == word);
    }
  }
}

TEST_CASE("The pages on figures, DART's files and calibration work as written") {
  const Scratch figures;
  follow(figures, "docs/figures.md");
  CHECK(fs::exists(figures / "results/figures/scores.pdf"));
  const Scratch dart;
  fs::copy(fs::path(DASIM_ROOT) / "tests/data/dart/plain", dart.path());
  follow(dart, "docs/file-formats.md");
  CHECK(distance(stored_values(dart, "out.nc", "state"),
                 stored_values(dart, "filter_output.nc", "state")) < 1e-10);
  const Scratch calibration;
  follow(calibration, "docs/variational.md");
  CHECK(rows_of(calibration / "results/summary.csv").at(0).at("status") == "ok");
}

#ifdef DASIM_HAS_MPI
TEST_CASE("The page on large runs works as written") {
  const Scratch folder;
  follow(folder, "docs/large-runs.md", "SLURM_CPUS_PER_TASK=1");
  CHECK(rows_of(folder / "results/mine/summary.csv").at(0).at("status") == "ok");
  CHECK(fs::exists(folder / "analysis.nc"));
}
#endif

TEST_CASE("The first tutorial works as written") {
  const Scratch folder;
  follow(folder, "docs/tutorial.md");
  const auto rows = rows_of(folder / "results/tuned/summary.csv");
  CHECK(rows.at(0).at("status") == "diverged");
  CHECK(number(rows.at(1), "rmse_analysis") < 0.25);
}

TEST_CASE("The tutorial on one's own model works as written") {
  const Scratch folder;
  follow(folder, "docs/your-model.md");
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
  const std::string out = follow(folder, "docs/your-files.md").out;
  CHECK_THAT(out, mentions(blocks_of("docs/your-files.md", "text")));
}

// With an archive as members, a local filter has the error 1.26 on these winds. The stations add
// 0.5.
TEST_CASE("The tutorial on one's own model and data works as written, in an empty folder") {
  const Scratch folder;
  CHECK_THAT(follow(folder, "docs/your-experiment.md").out, mentions("by cross-validation"));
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
  CHECK_THAT(follow(folder, "docs/your-program.md").out, mentions("tuned gain"));
  const auto rows = rows_of(folder / "results/summary.csv");
  CHECK(number(rows.at(0), "rmse_analysis") < 1.05 * number(rows.at(1), "rmse_analysis"));
  CHECK(fs::exists(folder / "results/index.html"));
}

}  // namespace
}  // namespace dasim::test
