#include "methods/sigma_point/unscented.hpp"
#include "numerics/symmetric.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

UnscentedTransform transform_of(std::size_t dimension, const Words& keys = {}) {
  return {settings_from(UnscentedTransform::options(), keys), dimension};
}

TEST_CASE("N(0, 1) through the square has mean 1 and variance 2") {
  const UnscentedTransform transform = transform_of(1);
  const auto moments = transform.moments(arma::square(transform.points({0.0}, {1.0})));
  CHECK(moments.mean(0) == 1);
  CHECK(moments.covariance_with(moments)(0) == 2);
}

TEST_CASE("The transform's moments are the weighted sums of the scaled unscented transform") {
  const double alpha = GENERATE(1.0, 0.5);
  const double beta = GENERATE(2.0, 0.0);
  const double kappa = GENERATE(0.0, 1.5);
  const UnscentedTransform transform =
      transform_of(3, {fmt::format("alpha={}", alpha), fmt::format("beta={}", beta),
                       fmt::format("kappa={}", kappa)});
  const double lambda = alpha * alpha * (3 + kappa) - 3;
  arma::vec weights(7, arma::fill::value(1 / (2 * (3 + lambda))));
  weights(0) = lambda / (3 + lambda);
  const arma::mat images = normal(2, 7, 1);
  const arma::vec mean = images * weights;
  weights(0) += 1 - alpha * alpha + beta;
  const arma::mat deviations = images.each_col() - mean;
  const arma::mat covariance = deviations * arma::diagmat(weights) * deviations.t();

  const auto moments = transform.moments(images);
  CHECK_THAT(transform.reach(), WithinAbs(std::sqrt(3 + lambda), 1e-14));
  CHECK(distance(moments.mean, mean) < 1e-13);
  CHECK(distance(moments.covariance_with(moments), covariance) < 1e-12);
  arma::vec rooted_mean;
  arma::mat root;
  transform.rooted_moments(images, rooted_mean, root);
  CHECK(distance(rooted_mean, mean) < 1e-13);
  CHECK(distance(root * root.t(), covariance) < 1e-12);
}

TEST_CASE("The Cholesky factor takes singular matrices, and refuses indefinite ones") {
  const arma::mat factor = normal(6, GENERATE(1U, 3U, 9U), 1);
  const arma::mat p = factor * factor.t();
  const arma::mat lower = semidefinite_cholesky(p);
  CHECK(lower.is_trimatl());
  CHECK(distance(lower * lower.t(), p) < 1e-11);
  CHECK_THROWS_AS(semidefinite_cholesky({{1, 2}, {2, 1}}), Divergence);
}

// Squares each variable, or leaves it alone, at points of one's choice.
class PointwiseModel final : public Model {
 public:
  PointwiseModel(const arma::rowvec& places, bool squares)
      : geometry_{places, {0.0}}, squares_(squares) {}

  [[nodiscard]] std::size_t size() const override { return geometry_.coordinates.n_cols; }
  [[nodiscard]] double dt() const override { return 1; }
  void advance(arma::mat& states, double /*time*/, std::size_t /*steps*/) const override {
    if (squares_) states = arma::square(states);
  }
  [[nodiscard]] arma::vec typical_state(Random& /*random*/) const override {
    return arma::zeros(size());
  }
  [[nodiscard]] const Geometry* geometry() const override { return &geometry_; }

 private:
  Geometry geometry_;
  bool squares_;
};

struct OneCycle {
  OneCycle(const std::string& name, const Words& keys, const Model& model, const Prior& prior,
           double q, const Observations& observations) {
    const Covariance noise = uniform_error(model.size(), q);
    Dynamics dynamics(model, noise);
    const auto method = make_method(method_named(name),
                                    settings_from(method_named(name).options, keys), {&dynamics});
    const Cycle cycle{1, 0, 1, observations.values.n_elem};
    method->start(prior);
    method->forecast(cycle);
    forecast = method->estimate();
    points = forecast.members->n_cols;
    innovation = method->analyze(cycle, observations);
    analysis = method->estimate();
    runs = dynamics.steps_taken();
  }

  Estimate forecast;
  Estimate analysis;
  Innovation innovation;
  std::size_t points = 0;
  std::size_t runs = 0;
};

Observations observe_variables(const Model& model, const arma::uvec& indices,
                               const arma::vec& values, double r,
                               Response response = Response::identity) {
  Instruments instruments{.response = response, .error = uniform_error(indices.n_elem, r)};
  for (const arma::uword i : indices) instruments.sites.push_back({i});
  instruments.positions = model.geometry()->coordinates.cols(indices);
  return {instruments.whole_network(), values};
}

TEST_CASE("The LUTKF follows a worked example for one point") {
  const PointwiseModel model({0.0}, false);
  const OneCycle cycle("lutkf", GENERATE(Words{}, Words{"localization=1"}), model,
                       {0, {2.0}, uniform_error(1, 0.25)}, 0.01,
                       observe_variables(model, {0}, {1.0}, 0.1, Response::log_abs));
  CHECK_THAT(cycle.forecast.variance(0), WithinAbs(0.26, 1e-15));
  CHECK_THAT(1 - cycle.innovation.mean(0), WithinAbs(0.660878, 1e-6));
  CHECK_THAT(cycle.innovation.variance(0) + 0.1, WithinAbs(0.167318, 1e-6));
  CHECK_THAT(cycle.analysis.mean(0), WithinAbs(2.258836, 1e-6));
  CHECK_THAT(cycle.analysis.variance(0), WithinAbs(0.162528, 1e-6));
  CHECK(cycle.runs == 3);
}

TEST_CASE("The LUTKF divides R by the taper, and its signs set the covariance between points") {
  const PointwiseModel model({0.0, 1.0, 9.0}, false);
  const std::string signs = GENERATE("same", "alternating");
  const OneCycle cycle("lutkf", {"localization=1", "signs=" + signs}, model,
                       {0, {0, 0, 0}, Covariance::diagonal({4, 9, 1})}, 0,
                       observe_variables(model, {0}, {1.0}, 2));
  const double weak = 4 + 2 / (5.0 / 24);
  CHECK(distance(cycle.analysis.mean, arma::vec{4.0 / 6, (signs == "same" ? 6 : -6) / weak, 0}) <
        1e-13);
  CHECK(distance(cycle.analysis.variance, arma::vec{4 - 16.0 / 6, 9 - 36 / weak, 1}) < 1e-13);
}

TEST_CASE(
    "With two variables per point and the redraw, the LUTKF is a Kalman filter at each point") {
  const PointwiseModel model({0.0, 5.0, 0.0, 5.0}, false);
  const arma::mat p = {{2, 0, 1, 0}, {0, 3, 0, -1}, {1, 0, 4, 0}, {0, -1, 0, 1}};
  const OneCycle cycle("lutkf", {"localization=1", "redraw=true"}, model,
                       {0, arma::zeros(4), Covariance::full(p)}, 0.5,
                       observe_variables(model, {0, 3}, {1, 2}, 3));
  const arma::mat prior = p + 0.5 * arma::eye(4, 4);
  const arma::uvec seen = {0, 3};
  const arma::mat gain = prior.cols(seen) * arma::inv(prior(seen, seen) + 3 * arma::eye(2, 2));
  CHECK(distance(cycle.analysis.mean, gain * arma::vec{1, 2}) < 1e-13);
  CHECK(distance(cycle.analysis.variance, arma::diagvec(prior - gain * prior.rows(seen))) < 1e-13);
  CHECK(cycle.runs == 5);
  const PointwiseModel uneven({0.0, 0.0, 1.0}, false);
  CHECK_THROWS_WITH(OneCycle("lutkf", {}, uneven, {}, 0, {}), mentions("equally many variables"));
}

TEST_CASE("The SPKF's points are those of the augmented state") {
  const PointwiseModel model({0.0}, true);
  const Prior prior{0, {0.0}, uniform_error(1, 1)};
  const Observations two = observe_variables(model, {0, 0}, {1, 1}, 1);
  // With L = 4 two points of weight 1/8 lie at 2. The others, of weight 3/4 + 2, square to 0.
  const OneCycle augmented("spkf", {}, model, prior, 0.5, two);
  CHECK_THAT(augmented.forecast.mean(0), WithinAbs(1, 1e-14));
  CHECK_THAT(augmented.forecast.variance(0), WithinAbs(5.5, 1e-14));
  CHECK(augmented.points == 9);
  CHECK(augmented.runs == 3);
  CHECK_THAT(OneCycle("ukf", {}, model, prior, 0.5, two).forecast.variance(0),
             WithinAbs(2.5, 1e-14));
}

}  // namespace
}  // namespace dasim::test
