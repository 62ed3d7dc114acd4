#include "core/digest.hpp"
#include "core/text.hpp"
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
  for (const auto& file : fs::directory_iterator(folder / "finished")) {
    if (file.path().extension() != ".csv" || file.path().stem() == "tuning") continue;
    const Row now = rows_of(folder / "out" / file.path().filename()).at(0);
    const Row then = rows_of(file.path()).at(0);
    for (const auto& cell : then) {
      INFO(file.path().filename() << ", " << cell.first);
      CHECK(now.contains(cell.first));
    }
  }
  succeed(folder, {"report", "finished"});
  CHECK(fs::exists(folder / "finished/figures/errors.png"));
}

// The interface of commit bb9cb62.
std::vector<Row> released(const std::string& file) {
  return rows_of(fs::path(DASIM_ROOT) / "tests/data/release-1.0" / file);
}

TEST_CASE("Every command, flag and shipped recipe of release 1.0 is still there") {
  const Scratch folder;
  for (const Row& row : released("commands.csv")) {
    const std::string& command = row.at("command");
    INFO(command);
    const std::string help = succeed(folder, {command, "--help"}).out;
    for (const std::string_view flag : split_words(row.at("flags"), " ")) {
      CHECK_THAT(help, mentions(fmt::format(" {} ", flag)));
    }
    for (const std::string_view recipe : split_words(row.at("recipes"), " ")) {
      CHECK(fs::exists(fmt::format("{}/experiments/{}/{}.toml", DASIM_ROOT, command, recipe)));
    }
  }
}

TEST_CASE("Every key of release 1.0 is still there, with its choices and its default") {
  const Scratch folder;
  const std::string all = succeed(folder, {"describe", "--all"}).out;
  for (const Row& row : released("keys.csv")) {
    INFO(row.at("entry") << ", " << row.at("key"));
    const std::vector<std::string_view> name = split_words(row.at("entry"), " ");
    const std::size_t entry = all.find(fmt::format("## `{}` {}", name.at(0), name.at(1)));
    const std::size_t start = all.find(fmt::format("| `{}` |", row.at("key")), entry);
    REQUIRE(start < std::min(all.find("\n## ", entry), all.size()));
    const std::string line = all.substr(start, all.find('\n', start) - start);
    for (const std::string_view choice : split_words(row.at("choices"), ", ")) {
      CHECK_THAT(line, mentions(std::string(choice)));
    }
    if (row.at("default") != "required") {
      CHECK_THAT(line, mentions("| " + row.at("default") + " |"));
    }
  }
}

// The tutorials' tests build and run these. To change one, first keep its old form as a test.
TEST_CASE("The example programs and the plug-in interface are those of release 1.0") {
  for (const Row& row : released("programs.csv")) {
    INFO(row.at("file"));
    CHECK(digest(bytes_of(fs::path(DASIM_ROOT) / row.at("file"))) == row.at("digest"));
  }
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
