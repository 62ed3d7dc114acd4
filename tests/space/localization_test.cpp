#include "space/neighbours.hpp"
#include "support/catch.hpp"
#include "support/dapper.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

TEST_CASE("The Gaspari-Cohn taper matches DAPPER's, with and without a cut-off") {
  const DapperCase peer("taper_gc");
  for (const double cutoff : {0.0, 0.001}) {
    const Taper taper{.length = 7.28, .cutoff = cutoff};
    arma::mat weights = peer.columns("distance.csv");
    weights.transform([&](double s) { return taper.weight(s); });
    CHECK(distance(weights, peer.columns(cutoff > 0 ? "weight.csv" : "weight_uncut.csv")) <=
          peer.tolerance());
  }
}

TEST_CASE("The Gaussian and step tapers have their closed forms") {
  const auto taper = [](const Words& keys) {
    return read_taper(settings_from(taper_options(), keys)).value_or(Taper{});
  };
  const Taper gaussian = taper({"localization=2", "taper=gaussian"});
  CHECK_THAT(gaussian.weight(2), WithinRel(std::exp(-0.5), 1e-15));
  CHECK_THAT(gaussian.weight(16), WithinRel(std::exp(-32.0), 1e-15));
  CHECK(taper({"localization=2", "taper=gaussian", "taper_cutoff=0.2"}).weight(4) == 0);
  const Taper step = taper({"localization=0.3", "taper=step"});
  CHECK(step.weight(0.1 + 0.2) == 1);
  CHECK(step.weight(0.301) == 0);
}

TEST_CASE("Distances take the short way round") {
  const TaperSpace space({{}, {40, 0}}, {}, {{1, 78, 2}, {0, 4, arma::datum::nan}});
  CHECK(space.distance(0, space, 1) == 5);
  CHECK(space.distance(0, space, 2) == 1);
}

TEST_CASE("The neighbour search finds what a search of all pairs finds") {
  const auto shape =
      GENERATE(Taper::Shape::gaspari_cohn, Taper::Shape::gaussian, Taper::Shape::step);
  const Taper taper{shape, GENERATE(0.3, 2.0, 50.0)};
  const arma::vec periods =
      GENERATE(arma::vec{0.0}, arma::vec{12.0}, arma::vec{9, 0}, arma::vec{9, 7});
  arma::mat points = arma::round(4 * normal(periods.n_elem, 45, 1));
  const arma::mat sites = arma::join_rows(4 * normal(periods.n_elem, 30, 2), points.head_cols(9));
  if (GENERATE(false, true)) {
    points.col(20).fill(arma::datum::nan);
    points(periods.n_elem - 1, 33) = arma::datum::nan;
  }
  const TaperSpace own({{}, periods}, taper, points);
  const TaperSpace others({{}, periods}, taper, sites);

  arma::mat expected(8 * blocks_for(points.n_cols), sites.n_cols, arma::fill::zeros);
  for (arma::uword i = 0; i < points.n_cols; ++i) {
    for (arma::uword k = 0; k < sites.n_cols; ++k) {
      expected(i, k) = taper.weight(own.distance(i, others, k));
    }
  }
  const BlockWeights table = taper_weights(own, others, taper).transposed(sites.n_cols);
  arma::mat found(arma::size(expected), arma::fill::zeros);
  for (arma::uword k = 0; k < sites.n_cols; ++k) {
    for (const auto link : table.row(k)) {
      std::ranges::copy(table.weights(link), &found(8UL * link.index, k));
    }
  }
  CHECK(distance(found, expected) == 0);
}

}  // namespace
}  // namespace dasim::test
