#include "methods/transform/etkf.hpp"
#include "core/options/validation.hpp"
#include "methods/transform/global_transform.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

TEST_CASE("The tuned ETKF equals its plain form, by the series and by the decomposition") {
  const std::size_t observations = GENERATE(2U, 9U, 60U);
  const double precision = GENERATE(0.01, 1.0, 30.0);
  const Sample predicted(precision * normal(observations, 12, 1));
  const ScaledObservations scaled(predicted.deviations, normal(observations, 1, 2));
  Sample plain(normal(7, 12, 3));
  Sample tuned = plain;
  plain_transform_analysis(plain, scaled);
  transform_analysis(tuned, scaled);
  CHECK(distance(tuned.mean, plain.mean) < 1e-10);
  CHECK(distance(tuned.deviations, plain.deviations) < 1e-10);
}

TEST_CASE("The traits of every method agree with its keys") {
  for (const MethodEntry& method : methods()) {
    INFO(method.name);
    const auto has = [&](const char* key) { return find_option(method.options, key) != nullptr; };
    CHECK(method.traits.ensemble == (has("members") && has("sampling")));
    CHECK(method.traits.localizes == has("localization"));
    CHECK(method.traits.window == has("window"));
    for (const char* key : {"initial_members", "static_members"}) {
      CHECK(has(key) == (method.traits.sample_key == key));
    }
  }
}

}  // namespace
}  // namespace dasim::test
