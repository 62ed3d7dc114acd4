#include "numerics/sample.hpp"
#include "observations/error_law.hpp"
#include "support/analysis.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

std::shared_ptr<const ErrorLaw> law_named(const std::string& name) {
  return ErrorLaw::from(
      settings_from(ErrorLaw::options(), {"distribution=" + name, "degrees_of_freedom=7"}), false);
}

TEST_CASE("Each law of errors is a density with the stated mean and variance, and draws from it") {
  const auto law = law_named(GENERATE("laplace", "student", "log-normal"));
  constexpr double step = 0.005;
  const arma::vec values = arma::regspace(-150 + (step / 2), step, 150);
  arma::vec masses = values;
  masses.transform([&](double y) { return step * std::exp(law->log_density(y, 2, 1.5)); });
  CHECK_THAT(arma::accu(masses), WithinAbs(1, 1e-5));
  CHECK_THAT(arma::dot(masses, values), WithinAbs(2, 1e-4));
  CHECK_THAT(arma::dot(masses, arma::square(values - 2)), WithinAbs(1.5, 1e-4));
  Random random = RandomSource{}.stream(Purpose::observation_error);
  arma::vec draws(10000);
  for (double& draw : draws) draw = law->observe(2, 1.5, random);
  for (const double limit : {0.5, 1.5, 2.0, 4.0}) {
    CHECK_THAT(static_cast<double>(arma::accu(draws < limit)) / 1e4,
               WithinAbs(arma::accu(masses(arma::find(values < limit))), 0.02));
  }
}

TEST_CASE("With many members, the filters that use a likelihood find Bayes' mean") {
  const std::string method = GENERATE("rhf", "netf", "pf");
  const auto law = law_named("laplace");
  const arma::vec grid = arma::regspace(-8, 0.001, 8);
  const arma::vec posterior = arma::normalise(
      arma::normpdf(grid) % arma::exp(-std::sqrt(2 / 0.5) * arma::abs(1.5 - grid)), 1);
  Network network = *observe_ring(4, arma::vec{1.0}, arma::vec{1.5}, uniform_error(1, 0.5)).network;
  network.law = law;
  const arma::mat members =
      analyze(method_named(method),
              method == "pf" ? Words{"resample_below=1", "regularization=0"} : Words{},
              normal(4, 20000, 1), {std::make_shared<Network>(network), {1.5}});
  // Normal errors would give 1, and these give 1.09.
  CHECK_THAT(arma::mean(members.row(1)), WithinAbs(arma::dot(posterior, grid), 0.025));
}

TEST_CASE(
    "The NETF has the weighted mean and covariance, also where plain weights would underflow") {
  const double variance = GENERATE(3.0, 0.1, 1e-3);
  const arma::mat prior = normal(6, 15, 2);
  const arma::vec logs = -arma::square(9 - prior.row(2).t()) / (2 * variance);
  const arma::vec weights = arma::normalise(arma::exp(logs - logs.max()), 1);
  const arma::mat centred = prior.each_col() - prior * weights;
  const arma::mat members =
      analyze(method_named("netf"), {}, prior,
              observe_ring(6, arma::vec{2.0}, arma::vec{9.0}, uniform_error(1, variance)));
  CHECK(distance(arma::mean(members, 1), prior * weights) < 1e-12);
  CHECK(distance(arma::cov(members.t(), 1), centred * arma::diagmat(weights) * centred.t()) <
        1e-12);
}

TEST_CASE("At the ends of its share, lknetf is the LETKF or the NETF") {
  const Words taper = GENERATE(Words{}, Words{"localization=2"});
  const auto result = [&](const char* method, const Words& keys) {
    return analyze(method_named(method), keys + taper, normal(11, 9, 4),
                   observe_ring(11, {1.5, 4, 8}, {0.3, -1, 2}, uniform_error(3, 0.7)));
  };
  CHECK(distance(result("lknetf", {"gamma=1"}), result("letkf", {})) < 1e-12);
  CHECK(distance(result("lknetf", {"gamma=0"}), result("netf", {})) < 1e-12);
}

TEST_CASE("A flat likelihood moves no member of a rank histogram, and probits keep all bounds") {
  const arma::mat prior = arma::clamp(arma::exp(normal(9, 14, 5)) - 0.4, 0, 3);
  const auto result = [&](const Words& keys, double variance) {
    return analyze(method_named("rhf"), keys, prior,
                   observe_ring(9, {1, 2.5, 7}, {0.01, 9, 0.2}, uniform_error(3, variance)));
  };
  CHECK(distance(result({GENERATE("regression=linear", "regression=probit")}, 1e30), prior) <
        1e-12);
  // Clipping would leave more members on the bounds than there were.
  const arma::mat positive = prior + 0.01;
  CHECK(analyze(method_named("rhf"), {"regression=probit", "lower=0"}, positive,
                observe_ring(9, {1, 7}, {0.001, 0.001}, uniform_error(2, 1e-4)))
            .min() > 0);
}

TEST_CASE("Impossible members and observations are refused with their place") {
  const FileAnalysis files(
      "dimensions: member = 3; x = 2; variables: double q(member, x); data: q = 1, 2, 2, -0.5, 3, "
      "4;");
  CHECK_THAT(files.refused("index,value,std\n0,1,1\n", set({"lower=0"}), "rhf"),
             mentions("member 1 has -0.5 at index 1 of 'q'"));
  CHECK_THAT(files.refused("index,value,std\n0,1,1\n0,-2,1\n", {}, "gamma"),
             mentions("y.csv:3") && mentions("is -2"));
  CHECK_THAT(files.refused("index,value,std\n0,0,1\n", set({"distribution=log-normal"}), "netf"),
             mentions("y.csv:2") && mentions("above 0"));
}

}  // namespace
}  // namespace dasim::test
