#include "api/stored_results.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/program.hpp"

namespace dasim::test {
namespace {

// The long-run tolerance is 4 sqrt(2) x 0.01, and that of the first cycle 1e-7 x 2.
bool passes(const std::string& summary_rows, const std::string& first_cycle = "2",
            const std::string& precision = "double") {
  const Scratch folder;
  folder.write("results/recipe.toml", "[model]\nprecision = \"" + precision + "\"\n");
  const std::string header =
      "label,members,field,status,rmse_analysis,rmse_analysis_se,model_runs\n";
  const std::string early = "label,field,cycle,rmse_analysis\na,x,1,";
  folder.write("results/summary.csv", header + "a,8,x,ok,1,0.01,8\nb,8,x,ok,3,0.01,8\n");
  folder.write("results/first_cycles.csv", early + "2\n");
  folder.write("reference/summary.csv", header + summary_rows);
  folder.write("reference/first_cycles.csv", early + first_cycle + "\n");
  ResultTables results(folder / "results");
  return check_against(results, folder / "reference").passed();
}

TEST_CASE("The check passes half a tolerance, and nothing else that differs") {
  const std::string b = "b,8,x,ok,3,0.01,8\n";
  const std::string a = "a,8,x,ok,1,0.01,8\n";
  CHECK(passes(a + b));
  CHECK(passes(b + "a,8.0,x,ok,1.028,0.01,8\n"));
  CHECK(passes(a + b, "2.0000001"));
  CHECK_FALSE(passes(b + "a,8,x,ok,1.113,0.01,8\n"));
  CHECK_FALSE(passes(a + b, "2.0000004"));
  CHECK(passes(a + b, "2.001", "single"));
  CHECK_FALSE(passes(a + b, "2.004", "single"));
  CHECK_FALSE(passes(a));
  CHECK_FALSE(passes(a + b + "a,9,x,ok,1,0.01,9\n"));
  CHECK_FALSE(passes(a + b + b));
  CHECK_FALSE(passes(b + "a,8,x,ok,nan,0.01,8\n"));
  CHECK_FALSE(passes(b + "a,8,x,ok,1,nan,8\n"));
  CHECK_FALSE(passes(b + "a,8,x,ok,1,inf,8\n"));
  CHECK_FALSE(passes(b + "a,8,x,ok,,0.01,8\n"));
  CHECK_FALSE(passes(a + b, "nan"));
  CHECK_FALSE(passes(b + "a,8,x,diverged,1,0.01,8\n"));
  CHECK_FALSE(passes(b + "a,8,x,ok,1,0.01,9\n"));
}

TEST_CASE("Verdicts must agree, unless chance can explain the difference") {
  const auto agree = [](const std::string& verdict_row) {
    const Scratch folder;
    for (const auto& [name, row] : {std::pair<std::string, std::string>("a/", verdict_row),
                                    {"b/", "c,0.9,0.04,reproduced,"}}) {
      folder.write(name + "summary.csv", "label,field,crps\na,x,1\n");
      folder.write(name + "first_cycles.csv", "label,cycle,crps\na,1,2\n");
      folder.write(name + "claims.csv",
                   "claim,measured,standard_error,verdict,note\n" + row + "\n");
    }
    ResultTables tables(folder / "a");
    return check_against(tables, folder / "b").passed();
  };
  CHECK(agree("c,0.9,0.04,reproduced,"));
  CHECK(agree("c,0.95,0.04,undecided,"));
  CHECK(agree("c,0.9,0.04,not-reproduced,a diverged in 1 of 9"));
  CHECK_FALSE(agree("c,0.9,0.04,undecided,"));
  CHECK_FALSE(agree("c,1.1,0.04,not-reproduced,"));
  CHECK_FALSE(agree("c,2,0.04,undecided,"));
  CHECK_FALSE(agree("another,0.9,0.04,reproduced,"));
}

// Makes one case's errors a tenth larger, in both tables that the check reads.
ResultTables with_loss(ResultTables& stored, std::size_t chosen) {
  const ResultTable& summary = stored.get("summary");
  std::vector<ResultTable> tables = {summary, stored.get("first_cycles")};
  for (ResultTable& table : tables) {
    for (std::size_t row = 0; row < table.size(); ++row) {
      const auto agrees = [&](const std::string& column) {
        return table.find(column) == nullptr ||
               table.text(row, column) == summary.text(chosen, column);
      };
      if (!std::ranges::all_of(stored.case_columns(), agrees)) continue;
      for (ResultTable::Column& column : table.columns) {
        if (std::ranges::count(
                Words{"rmse_analysis", "innovation_rms", "mean_error", "mse", "estimate"},
                column.name) == 0) {
          continue;
        }
        // With a truth, only the analysis error itself is to give the loss away.
        if (column.name != "innovation_rms" || !has_values(summary, "rmse_analysis")) {
          column.numbers[row] *= 1.1;
        }
      }
    }
  }
  return ResultTables(stored.folder(), tables);
}

TEST_CASE("The check of every shipped recipe would catch a loss of 10% in any one case") {
  for (const auto& entry :
       fs::recursive_directory_iterator(fs::path(DASIM_ROOT) / "reference_results")) {
    if (entry.path().filename() != "summary.csv") continue;
    ResultTables stored(entry.path().parent_path());
    const ResultTable& summary = stored.get("summary");
    // A grid of hundreds of cases is sampled.
    for (std::size_t row = 0; row < summary.size(); row += 1 + (summary.size() / 90)) {
      if (summary.number(row, "mean_error") == 0) continue;
      ResultTables worse = with_loss(stored, row);
      INFO(entry.path() << ", row " << row);
      CHECK_FALSE(check_results(worse, stored).passed());
    }
  }
}

TEST_CASE("A minority of repeats may diverge on one side alone") {
  const auto agree = [](const std::string& results, const std::string& reference) {
    const Scratch folder;
    for (const auto& [name, row] : {std::pair("a/", results), std::pair("b/", reference)}) {
      folder.write(name + std::string("summary.csv"),
                   "label,field,repeats,status,repeats_diverged,crps,crps_se\na,x,5," + row + "\n");
      folder.write(name + std::string("first_cycles.csv"), "label,cycle,crps\na,1,2\n");
    }
    ResultTables tables(folder / "a");
    return check_against(tables, folder / "b").passed();
  };
  CHECK(agree("diverged,2,1,0.01", "ok,0,1,0.01"));
  CHECK(agree("diverged,5,,", "diverged,2,1,0.01"));
  CHECK_FALSE(agree("diverged,2,2,0.01", "ok,0,1,0.01"));
  CHECK_FALSE(agree("diverged,3,1,0.01", "ok,0,1,0.01"));
}

}  // namespace
}  // namespace dasim::test
