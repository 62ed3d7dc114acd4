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
  fs::copy(prefix / "share/dasim/examples" / example, folder.path());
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
