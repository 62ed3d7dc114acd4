#include <fmt/format.h>

#include <fmt/ranges.h>
#include <cmath>

#include "io/toml_file.hpp"
#include "results/claims.hpp"
#include "scores/verdict.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

Verdict verdict_on(const Statistic& score, const Rule& rule) {
  return judge(measure_value(score), rule);
}

TEST_CASE("A verdict follows from the whole confidence interval") {
  const Rule value{2.0, 2.4, 2.2};
  CHECK(verdict_on({2.1, 0.01}, value) == Verdict::reproduced);
  CHECK(verdict_on({2.1}, value) == Verdict::reproduced);
  CHECK(verdict_on({2.1, 0.1}, value) == Verdict::undecided);
  CHECK(verdict_on({2.1, 0.01, 1}, value) == Verdict::undecided);
  CHECK(verdict_on({3.0, 0.1}, value) == Verdict::not_reproduced);
  CHECK(verdict_on({}, value) == Verdict::undecided);

  const Rule gain{-arma::datum::inf, 0.7, 0.7, 1};  // "30% less error"
  CHECK(verdict_on({0.5, 0.02}, gain) == Verdict::reproduced);
  CHECK(verdict_on({0.5, 0.2}, gain) == Verdict::undecided);
  CHECK(verdict_on({0.69, 0.02}, gain) == Verdict::undecided);
  CHECK(verdict_on({0.72, 0.02}, gain) == Verdict::undecided);
  CHECK(verdict_on({0.9, 0.02}, gain) == Verdict::weaker);
  CHECK(verdict_on({0.99, 0.02}, gain) == Verdict::not_reproduced);
  CHECK(verdict_on({1.2, 0.02}, gain) == Verdict::not_reproduced);

  const Rule small_gain{0.98, arma::datum::inf, 0.98, 1};  // "at most 2% less error"
  CHECK(verdict_on({0.99, 0.002}, small_gain) == Verdict::reproduced);
  CHECK(verdict_on({0.981, 0.005}, small_gain) == Verdict::undecided);
  CHECK(verdict_on({0.9, 0.005}, small_gain) == Verdict::not_reproduced);
  const Rule small_loss{-arma::datum::inf, 1.02, 1.02, 1};
  CHECK(verdict_on({1.019, 0.005}, small_loss) == Verdict::undecided);
}

TEST_CASE("The interval of a ratio is Fieller's") {
  // The roots of (2 - 4 r)^2 = z^2 (0.3^2 + 0.8^2 r^2).
  const double z2 = 1.959964 * 1.959964;
  const double a = 16 - (z2 * 0.64);
  const double root = std::sqrt(64 - (a * (4 - z2 * 0.09)));
  const Interval interval = measure_ratio({{2, 0.3}}, {{4, 0.8}}).interval;
  CHECK_THAT(interval.low, WithinRel((8 - root) / a, 1e-6));
  CHECK_THAT(interval.high, WithinRel((8 + root) / a, 1e-6));
  CHECK(std::isinf(measure_ratio({{2, 0.3}}, {{4, 3}}).interval.high));
}

TEST_CASE("An undecided verdict says how many truths would decide it") {
  // Four truths give 0.05, and the limit must come to lie 2.8 standard errors away: 4 x 2.8^2.
  const Rule below_one{-arma::datum::inf, 1, 1};
  CHECK(truths_needed(measure_value({0.95, 0.05}), below_one, 4) == 40);
  CHECK(truths_needed(measure_value({1.09, 0.05}), below_one, 4) == 10);
  CHECK(truths_needed(measure_value({1, 0.05}), below_one, 4) == 1e6);
}

ResultTable judged(const Words& keys) {
  const Scratch folder;
  folder.write("summary.csv",
               "label,n,field,status,repeats,repeats_diverged,rmse,rmse_se,skill,spread\n"
               "a,1,x,ok,4,0,2,0.03,0.6,1\na,2,x,ok,4,0,1,0.03,0.8,1\n"
               "b,1,x,ok,4,0,4,0.08,0.2,1\nb,2,x,diverged,4,1,5,0.08,0.1,1\n"
               "c,1,x,ok,1,0,1,,0.8,1\nd,1,x,diverged,4,2,0.5,0.01,0.9,1\n"
               "e,1,x,ok,4,0,1,0.03,0.8,1\ne,2,x,diverged,4,4,,,,\n");
  ResultTables tables(folder.path());
  Table claim;
  for (const std::string& key : Words{"claim=c", "column=rmse", "published=1"} + keys) {
    const Table::Entry entry = parse_assignment(key)[0];
    claim.set(entry.key, entry.value);
  }
  return claims_table({Settings(claim, presentation_sections().front().options)}, tables);
}

TEST_CASE("A claim measures what it picks") {
  const ResultTable ratios = judged({"of.label=a", "versus.label=b", "each=n", "rule=below"});
  CHECK(ratios.text(0, "claim") == "c (n 1)");
  CHECK(ratios.number(0, "measured") == 0.5);
  CHECK_THAT(ratios.number(0, "standard_error"), WithinAbs(0.05 / 4, 1e-15));
  CHECK(ratios.text(0, "verdict") == "reproduced");
  CHECK(ratios.text(1, "note") == "b diverged in 1 of 4");
  CHECK(judged({"of.label=a", "versus.label=b", "measure=difference", "reduce=max"})
            .number(0, "measured") == -2);
  CHECK(std::isnan(judged({"of.label=a", "versus.label=b", "crossing=n"}).number(0, "measured")));
  CHECK(
      judged({"of.label=b", "versus.label=b", "versus.n=2", "crossing=n"}).number(0, "measured") ==
      2);
  CHECK(judged({"where.label=a", "reduce=mean"}).number(0, "measured") == 1.5);
  CHECK(judged({"where.label=a", "reduce=min", "tolerance=0.1"}).text(0, "verdict") ==
        "reproduced");
  CHECK(judged({"of.label=c", "rule=below", "published=2"}).text(0, "verdict") == "undecided");
  CHECK_THROWS_WITH(judged({"of.label=a"}), mentions("pick 2 rows"));
  CHECK_THROWS_WITH(judged({"of.label=z"}), mentions("pick 0 rows"));
  CHECK_THROWS_WITH(judged({"of.labl=a"}), mentions("did you mean 'label'?"));
}

TEST_CASE("Survivors flatter the side that diverged, and a verdict allows for that") {
  const auto [keys, verdict] = GENERATE(table<Words, std::string>({
      // The subject diverged.
      {{"of.label=d", "rule=below"}, "not-reproduced"},
      {{"of.label=d", "versus.label=a", "versus.n=1", "rule=below", "published=1.2"},
       "not-reproduced"},
      {{"of.label=d", "published=0.5", "tolerance=0.2"}, "not-reproduced"},
      {{"of.label=d", "rule=above", "published=0.3"}, "reproduced"},
      {{"of.label=d", "rule=above"}, "undecided"},
      {{"of.label=d", "column=skill", "rule=above", "published=0.5"}, "not-reproduced"},
      {{"of.label=d", "column=spread", "tolerance=0.5"}, "undecided"},
      {{"of.label=d", "column=repeats_diverged", "published=2"}, "reproduced"},
      // The rival did.
      {{"of.label=a", "of.n=1", "versus.label=d", "rule=below"}, "undecided"},
      {{"of.label=a", "of.n=1", "versus.label=d", "rule=above"}, "undecided"},
      {{"of.label=a", "of.n=1", "versus.label=d", "rule=below", "published=5"}, "reproduced"},
      {{"of.label=a", "of.n=1", "versus.label=d", "rule=above", "published=5"}, "not-reproduced"},
      // Both did.
      {{"of.label=d", "versus.label=b", "versus.n=2", "rule=below"}, "undecided"},
      // One of the rows did, on every truth.
      {{"of.label=e", "reduce=max", "rule=below", "published=2"}, "not-reproduced"},
      {{"of.label=e", "reduce=mean", "rule=below", "published=2"}, "not-reproduced"},
      {{"of.label=e", "reduce=min", "rule=below", "published=2"}, "reproduced"},
      {{"of.label=a", "versus.label=e", "reduce=min", "rule=above"}, "undecided"},
  }));
  INFO(fmt::format("{}", fmt::join(keys, " ")));
  CHECK(judged(keys).text(0, "verdict") == verdict);
}

}  // namespace
}  // namespace dasim::test
