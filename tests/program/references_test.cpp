#include "api/catalog.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace dasim::test {
namespace {

TEST_CASE("Every shipped recipe passes its quick check, also with other kernels") {
  Words environment;
#if defined(__x86_64__)
  environment =
      GENERATE(Words{}, Words{"OPENBLAS_CORETYPE=Nehalem", "DASIM_VECTOR_INSTRUCTIONS=avx2"});
#endif
  const Scratch folder;
  for (const Family& family : families()) {
    const Outcome outcome =
        succeed(folder, {family.name, "--all", "--quick", "--check", "--set", "output.figures=[]"},
                environment);
    // Only the --set of this test may bring a warning.
    CHECK_THAT(outcome.err, !mentions("tuning first") && !mentions("warning: /"));
    for (const Words& size : {Words{}, Words{"--quick"}}) {
      CHECK_THAT(succeed(folder, Words{family.name, "--all", "--dry-run"} + size).err,
                 !mentions("warning"));
    }
  }
  CHECK(dasim(folder, {"check", "results"}).status == 0);
  if (environment.empty()) return;
  const std::string manifest = bytes_of(folder / "results/lorenz96/benchmark/manifest.toml");
  CHECK_THAT(manifest, !mentions("avx512"));
  if (manifest.find("DYNAMIC_ARCH") != std::string::npos) {
    CHECK_THAT(manifest, mentions(environment[0].substr(environment[0].find('=') + 1)));
  }
}

TEST_CASE("The check fails for a change of 1% in one method's inflation") {
  const Scratch folder;
  const Outcome outcome = dasim(folder, Words{"lorenz96", "benchmark", "--quick", "--check"} +
                                            set({"method.letkf.inflation=1.0504"}));
  CHECK(outcome.status == 1);
  CHECK_THAT(outcome.out, mentions("first_cycles.csv (label letkf"));
  CHECK_THAT(outcome.out, !mentions("label etkf"));
}

TEST_CASE("An earlier results folder serves as a reference") {
  const Scratch folder;
  succeed(folder, {"new", "mine.toml"});
  for (const char* out : {"a", "b"}) succeed(folder, {"run", "mine.toml", "--quick", "--out", out});
  succeed(folder, {"run", "mine.toml", "--quick", "--out", "c", "--seed", "2"});
  CHECK(dasim(folder, {"check", "a", "b"}).status == 0);
  CHECK(dasim(folder, {"check", "a", "c"}).status == 1);
  CHECK_THAT(refusal(folder, {"check", "a"}), mentions("no stored references"));
  CHECK_THAT(refusal(folder, {"check", "nowhere"}), mentions("holds no results"));
}

void check_scores(const std::string& recipe,
                  const std::map<std::string, std::pair<double, double>>& peer) {
  const Scratch folder;
  succeed(folder, {"lorenz96", recipe, "--out", "out", "--check"});
  std::size_t compared = 0;
  for (const Row& row : rows_of(folder / "out/summary.csv")) {
    if (!peer.contains(row.at("label"))) continue;
    INFO(row.at("label"));
    const auto [score, error] = peer.at(row.at("label"));
    const double allowed =
        error > 0 ? 4 * std::hypot(error, number(row, "rmse_analysis_se")) : 0.01;
    CHECK_THAT(number(row, "rmse_analysis"), WithinAbs(score, allowed));
    ++compared;
  }
  CHECK(compared == peer.size());
}

TEST_CASE("The benchmark gives its listed scores within 0.01") {
  check_scores("benchmark", {{"etkf", {0.18, 0}},
                             {"enkf", {0.22, 0}},
                             {"denkf", {0.18, 0}},
                             {"eakf", {0.23, 0}},
                             {"letkf", {0.22, 0}}});
}

TEST_CASE("The other set-ups give the scores measured with DAPPER, within sampling error") {
  check_scores(
      "baselines",
      {{"climatology", {3.629, 0.012}}, {"oi", {0.945, 0.002}}, {"enkf-n", {0.218, 0.004}}});
  check_scores("lorenz63", {{"climatology", {7.597, 0.005}},
                            {"oi", {1.219, 0.011}},
                            {"ekf", {0.872, 0.019}},
                            {"etkf, 3 members", {0.855, 0.035}},
                            {"etkf, 10 members", {0.588, 0.019}},
                            {"enkf, 10 members", {0.642, 0.026}},
                            {"enkf, 100 members", {0.547, 0.009}},
                            {"enkf-n, 3 members", {0.605, 0.012}},
                            {"enkf-n, 10 members", {0.534, 0.010}}});
}

}  // namespace
}  // namespace dasim::test
