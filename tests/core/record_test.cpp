#include <cmath>

#include "core/packing.hpp"
#include "core/record.hpp"
#include "dasim/error.hpp"
#include "scores/time_averages.hpp"
#include "support/catch.hpp"

namespace dasim::test {
namespace {

struct Older {
  int kept = 0;
  std::string dropped{};
  void list_parts(Record& record) { record("kept", kept)("dropped", dropped); }
};

struct Newer {
  int kept = 0;
  double gained = 7;
  void list_parts(Record& record) { record.added("gained", gained)("kept", kept); }
};

TEST_CASE("A record can gain and lose parts, and what follows it is still found") {
  const std::string bytes = packed(std::vector<Older>{{3, "first"}, {4, "second"}});
  const auto read = unpacked<std::vector<Newer>>(bytes);
  REQUIRE(read.size() == 2);
  CHECK(read[0].kept == 3);
  CHECK(read[1].kept == 4);
  CHECK(read[1].gained == 7);
  CHECK(unpacked<Newer>(packed(Newer{1, 2})).gained == 2);
  CHECK_THROWS_AS(unpacked<std::vector<Newer>>(bytes.substr(0, bytes.size() - 1)), RunError);
}

TEST_CASE("Format 1 gives the parts in order, without those that were added") {
  const auto old = unpacked<std::vector<Newer>>(Packed{packed(std::vector{5, 6}), 1});
  REQUIRE(old.size() == 2);
  CHECK(old[1].kept == 6);
  CHECK(old[1].gained == 7);
}

TEST_CASE("A score that a checkpoint lacks stays empty, rather than cover half of the run") {
  CycleScores scores;
  scores[Score::crps] = 1;
  scores[Score::rmse_analysis] = 2;
  TimeAverages before(100);
  for (int cycle = 0; cycle < 50; ++cycle) before.add(scores);
  std::string bytes = packed(before);
  for (std::size_t at = 0; (at = bytes.find("crps", at)) != std::string::npos;) bytes[at] = '?';

  TimeAverages after(100);
  Archive{bytes}(after);
  for (int cycle = 0; cycle < 50; ++cycle) after.add(scores);
  CHECK(after.result()[Score::rmse_analysis].value == 2);
  CHECK(std::isnan(after.result()[Score::crps].value));
}

}  // namespace
}  // namespace dasim::test
