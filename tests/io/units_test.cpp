#include "io/units.hpp"
#include "support/catch.hpp"

namespace dasim::test {
namespace {

TEST_CASE("Like units convert by a factor, in any usual spelling, and unlike ones do not") {
  for (const char* hectopascal : {"hPa", "hpa", "HPA", "mbar", "millibars", "Millibar"}) {
    CHECK_THAT(unit_factor(hectopascal, "Pa").value_or(0), WithinRel(100, 1e-14));
  }
  CHECK_THAT(unit_factor("mb", "Pa").value_or(0), WithinRel(100, 1e-14));
  CHECK_THAT(unit_factor("db", "Pa").value_or(0), WithinRel(1e4, 1e-14));
  CHECK(unit_factor("kpa", "Pa") == 1000);
  CHECK(unit_factor("gpm", "m") == 1);
  CHECK(unit_factor("KM", "m") == 1000);
  CHECK(unit_factor("Metres", "m") == 1);
  CHECK(unit_factor("PA", "Pa") == 1);
  CHECK_THAT(unit_factor("ft", "m").value_or(0), WithinRel(0.3048, 1e-14));
  CHECK(unit_factor("days", "seconds") == 86400);
  for (const char* other : {"Pa", "level", "", "1", "m-1", "degC"}) CHECK(!unit_factor(other, "m"));
  CHECK(!unit_factor("degC", "K"));
  for (const char* kelvin : {"degrees Kelvin", "deg K", "Degree  kelvin"}) {
    CHECK(unit_factor(kelvin, "K") == 1);
  }
  for (const char* celsius : {"degrees Celsius", "deg C", "degree C"}) {
    CHECK(unit_factor(celsius, "degC") == 1);
  }
}

}  // namespace
}  // namespace dasim::test
