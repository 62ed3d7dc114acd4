#include "api/stored_results.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace dasim::test {
namespace {

// The long-run tolerance is 4 sqrt(2) x 0.01, and that of the first cycle 1e-7 x 2.
bool passes(const std::string& summary_rows, const std::string& first_cycle = "2") {
  const Scratch folder;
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
