#include "support/catch.hpp"
#include "support/program.hpp"

namespace dasim::test {
namespace {

// These files were written by the first release. They must never be written anew.
void copy_format_1(const Scratch& folder) {
  fs::copy(fs::path(DASIM_ROOT) / "tests/data/format-1", folder.path(),
           fs::copy_options::recursive);
}

TEST_CASE("A recipe and results of format 1 still run, check and draw") {
  const Scratch folder;
  copy_format_1(folder);
  for (const char* recipe : {"recipe.toml", "finished/recipe.toml"}) {
    succeed(folder, {"run", recipe, "--out", "out"});
    succeed(folder, {"check", "out", "finished"});
  }
  succeed(folder, {"report", "finished"});
  CHECK(fs::exists(folder / "finished/figures/errors.png"));
}

TEST_CASE("Checkpoints of format 1 still resume") {
  const Scratch folder;
  copy_format_1(folder);
  CHECK_THAT(succeed(folder, {"run", "recipe.toml", "--out", "interrupted", "--resume"}).err,
             !mentions("damaged") && !mentions("starting again"));
  const auto expected = rows_of(folder / "finished/summary.csv");
  const auto resumed = rows_of(folder / "interrupted/summary.csv");
  REQUIRE(resumed.size() == expected.size());
  for (std::size_t i = 0; i < resumed.size(); ++i) {
    INFO(expected[i].at("label"));
    CHECK_THAT(number(resumed[i], "rmse_analysis"),
               WithinRel(number(expected[i], "rmse_analysis"), 1e-6));
  }
  CHECK(rows_of(folder / "interrupted/cycles.csv").size() ==
        rows_of(folder / "finished/cycles.csv").size());
}

}  // namespace
}  // namespace dasim::test
