#include "scores/verdict.hpp"
#include "results/claims.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

TEST_CASE("A verdict follows from the confidence interval") {
  const Rule value{2.0, 2.4, 2.2};
  CHECK(judge({2.1, 0.01}, value) == Verdict::reproduced);
  CHECK(judge({2.1}, value) == Verdict::reproduced);
  CHECK(judge({2.1, 0.1}, value) == Verdict::undecided);
  CHECK(judge({2.1, 0.01, 1}, value) == Verdict::undecided);
  CHECK(judge({3.0, 0.1}, value) == Verdict::not_reproduced);
  CHECK(judge({}, value) == Verdict::undecided);

  const Rule gain{-arma::datum::inf, 0.7, 0.7, 1};  // "30% less error"
  CHECK(judge({0.5, 0.02}, gain) == Verdict::reproduced);
  CHECK(judge({0.69, 0.02}, gain) == Verdict::reproduced);
  CHECK(judge({0.72, 0.02}, gain) == Verdict::undecided);
  CHECK(judge({0.9, 0.02}, gain) == Verdict::weaker);
  CHECK(judge({0.99, 0.02}, gain) == Verdict::not_reproduced);
  CHECK(judge({1.2, 0.02}, gain) == Verdict::not_reproduced);
  CHECK(judge({0.69, 0.3}, gain) == Verdict::undecided);

  const Rule small_gain{0.98, arma::datum::inf, 0.98, 1};  // "at most 2% less error"
  CHECK(judge({0.99, 0.002}, small_gain) == Verdict::reproduced);
  CHECK(judge({0.981, 0.005}, small_gain) == Verdict::undecided);
  CHECK(judge({0.9, 0.005}, small_gain) == Verdict::not_reproduced);
  const Rule small_loss{-arma::datum::inf, 1.02, 1.02, 1};
  CHECK(judge({1.019, 0.005}, small_loss) == Verdict::undecided);
}

ResultTable judged(const Words& keys) {
  const Scratch folder;
  folder.write(
      "summary.csv",
      "label,n,status,repeats,repeats_diverged,e,e_se\n"
      "a,1,ok,4,0,2,0.03\na,2,ok,4,0,1,0.03\nb,1,ok,4,0,4,0.08\nb,2,diverged,4,1,5,0.08\n");
  ResultTables tables(folder.path());
  const Options& options = presentation_sections().front().options;
  return claims_table({settings_from(options, Words{"claim=c", "column=e", "published=1"} + keys)},
                      tables);
}

TEST_CASE("A claim measures what it picks") {
  const ResultTable ratios = judged({"of.label=a", "versus.label=b", "each=n", "rule=below"});
  CHECK(ratios.text(0, "claim") == "c (n 1)");
  CHECK(ratios.number(0, "measured") == 0.5);
  CHECK_THAT(ratios.number(0, "standard_error"), WithinAbs(0.05 / 4, 1e-15));
  CHECK(ratios.text(0, "verdict") == "reproduced");
  CHECK(ratios.text(1, "verdict") == "undecided");
  CHECK(ratios.text(1, "note") == "b diverged in 1 of 4");
  CHECK(judged({"of.label=a", "versus.label=b", "measure=difference", "reduce=max"})
            .number(0, "measured") == -2);
  CHECK(std::isnan(judged({"of.label=a", "versus.label=b", "crossing=n"}).number(0, "measured")));
  CHECK(
      judged({"of.label=b", "versus.label=b", "versus.n=2", "crossing=n"}).number(0, "measured") ==
      2);
  CHECK(judged({"where.label=a", "reduce=mean"}).number(0, "measured") == 1.5);
  CHECK(judged({"reduce=min", "tolerance=0.1"}).text(0, "verdict") == "reproduced");
  CHECK_THROWS_WITH(judged({"of.label=a"}), mentions("pick 2 rows"));
  CHECK_THROWS_WITH(judged({"of.label=z"}), mentions("pick 0 rows"));
  CHECK_THROWS_WITH(judged({"of.labl=a"}), mentions("did you mean 'label'?"));
}

}  // namespace
}  // namespace dasim::test
