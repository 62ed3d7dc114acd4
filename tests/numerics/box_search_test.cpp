#include <cmath>
#include <functional>

#include "numerics/box_search.hpp"
#include "support/catch.hpp"

namespace dasim::test {
namespace {

BoxSearch::Point minimize(BoxSearch search,
                          const std::function<double(const BoxSearch::Point&)>& f) {
  std::vector<BoxSearch::Point> points;
  std::size_t best = 0;
  const std::size_t most = search.most_points();
  while (!search.is_done()) {
    for (const BoxSearch::Point& point : search.next_batch(best)) points.push_back(point);
    best = static_cast<std::size_t>(std::ranges::min_element(points, {}, f) - points.begin());
  }
  CHECK(points.size() <= most);
  CHECK(std::set(points.begin(), points.end()).size() == points.size());
  return points[best];
}

TEST_CASE("The search finds a minimum beside a cliff, on linear, geometric and whole axes") {
  const auto best = minimize(
      BoxSearch({{1, 1.3, false}, {0.1, 100, false}, {5, 15, true}}, 5, 4), [](const auto& x) {
        return x[0] < 1.02 ? 1e9
                           : 10 * x[0] + std::pow(std::log(x[1] / 2), 2) + std::abs(x[2] - 11);
      });
  CHECK_THAT(best[0], WithinAbs(1.0225, 0.0025));
  CHECK_THAT(best[1], WithinRel(2.0, 0.06));
  CHECK(best[2] == 11);
}

TEST_CASE("On request the search goes past its bounds, as far as the axes allow") {
  const BoxSearch search(
      {{1.1, 1.3, false, at_least(1)}, {1, 8, false, above(0)}, {2, 3, false, above(0)}},
      GENERATE(1U, 3U), 3, 20);
  const auto best = minimize(search, [](const auto& x) {
    return x[0] + std::pow(std::log(x[1] / 60), 2) + std::pow(std::log(x[2] / 0.5), 2);
  });
  CHECK(best[0] == 1);
  CHECK_THAT(best[1], WithinRel(60, 0.3));
  CHECK_THAT(best[2], WithinRel(0.5, 0.1));
}

TEST_CASE("The search reaches a bound exactly") {
  CHECK(minimize(BoxSearch({{0.123456, 0.987654, false}}, GENERATE(1U, 3U), 3),
                 [](const auto& x) { return -x[0]; })[0] == 0.987654);
}

TEST_CASE("Moving one key at a time reaches every step of a bowl, in two trials per round") {
  const BoxSearch search({{0, 14, true}, {0, 14, true}}, 1, 3);
  CHECK(search.most_points() == 13);
  const double bottom = GENERATE(range(0, 15));
  CHECK(minimize(search, [&](const auto& x) { return std::hypot(x[0] - bottom, x[1] - 3); }) ==
        BoxSearch::Point{bottom, 3});
}

}  // namespace
}  // namespace dasim::test
