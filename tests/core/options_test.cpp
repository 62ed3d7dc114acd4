#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

Settings sample_settings(const Words& assignments) {
  const Options options = {
      {.key = "count", .type = Type::integer, .fallback = 3, .range = between(1, 9)},
      {.key = "variance", .fallback = 1.0, .range = above(0), .group = "spread"},
      {.key = "std", .group = "spread"},
      {.key = "radius"},
      {.key = "shape",
       .type = Type::text,
       .fallback = "round",
       .choices = {"round", "flat"},
       .needs = "radius"},
      {.key = "rows", .type = Type::matrix},
      {.key = "on", .type = Type::flag}};
  return settings_from(options, assignments);
}

TEST_CASE("Defaults apply only where their key does") {
  CHECK(sample_settings({}).count("count") == 3);
  CHECK(sample_settings({}).real("variance") == 1);
  CHECK_FALSE(sample_settings({}).has("shape"));
  CHECK(sample_settings({"radius=2"}).text("shape") == "round");
  CHECK_FALSE(sample_settings({"std=2"}).has("variance"));
}

TEST_CASE("Numbers are taken however they are written") {
  CHECK(sample_settings({"count=8.0"}).count("count") == 8);
  CHECK(sample_settings({"radius=8"}).real("radius") == 8);
  CHECK(sample_settings({"radius=.5"}).real("radius") == 0.5);
  CHECK(distance(sample_settings({"rows=[[1,2],[3,4.5]]"}).matrix("rows"), {{1, 2}, {3, 4.5}}) ==
        0);
}

TEST_CASE("A bad value is refused by its key, with the rule") {
  const std::vector<std::pair<Words, std::string>> cases = {
      {{"cont=2"}, "unknown key 'cont'; did you mean 'count'?"},
      {{"count=2.5"}, "'count' must be a whole number from 1 to 9, not 2.5"},
      {{"count=10"}, "from 1 to 9"},
      {{"variance=0"}, "'variance' must be a number above 0"},
      {{"radius=nan"}, "'radius' must be a number"},
      {{"radius=inf"}, "'radius' must be a number"},
      {{"on=yes"}, "'on' must be true or false"},
      {{"variance=1", "std=1"}, "are alternatives"},
      {{"shape=flat"}, "applies only together with 'radius'"},
      {{"radius=1", "shape=flap"}, "did you mean 'flat'?"},
      {{"rows=[[1,2],[3]]"}, "rows of different lengths"},
      {{"rows=[1,2]"}, "must be a list of rows"},
      {{"count=[]"}, "empty list"},
      {{"count=[2,2.0]"}, "lists 2 twice"},
      {{"count=[1,2]"}, "takes one value here"},
      {{"count"}, "write KEY=VALUE"}};
  for (const auto& one : cases) CHECK_THROWS_WITH(sample_settings(one.first), mentions(one.second));
}

}  // namespace
}  // namespace dasim::test
