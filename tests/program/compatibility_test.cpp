#include "support/catch.hpp"
#include "support/program.hpp"

namespace dasim::test {
namespace {

// These files were written by the release that brought the format. They must never be written anew.
void copy_format(const Scratch& folder, int format) {
  const fs::path data = fs::path(DASIM_ROOT) / "tests/data";
  fs::copy(data / "format-1", folder.path(), fs::copy_options::recursive);
  if (format == 1) return;
  // Only the checkpoints have a second format.
  fs::remove_all(folder / "interrupted");
  fs::copy(data / "format-2/interrupted", folder / "interrupted", fs::copy_options::recursive);
}

TEST_CASE("A recipe and results of format 1 still run, check and draw") {
  const Scratch folder;
  copy_format(folder, 1);
  for (const char* recipe : {"recipe.toml", "finished/recipe.toml"}) {
    succeed(folder, {"run", recipe, "--out", "out"});
    succeed(folder, {"check", "out", "finished"});
  }
  succeed(folder, {"report", "finished"});
  CHECK(fs::exists(folder / "finished/figures/errors.png"));
}

TEST_CASE("Checkpoints of every format still resume") {
  const Scratch folder;
  copy_format(folder, GENERATE(1, 2));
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
