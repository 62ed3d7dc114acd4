#include "methods/iterative/member_weights.hpp"
#include "methods/serial/sampling_error.hpp"
#include "numerics/sample.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"
#include "support/peer_case.hpp"

namespace dasim::test {
namespace {

Observations observations_of(const PeerCase& one) {
  return observe_ring(one.columns("prior.csv").n_rows, one.columns("obs_index.csv"),
                      one.columns("y.csv"), Covariance::diagonal(one.columns("r_diag.csv")));
}

// Through the program, which takes the state in parts where it can.
arma::mat analysis_of_files(const PeerCase& one, const std::string& method, const Words& keys) {
  const Scratch folder;
  const arma::mat rows = arma::join_rows(one.columns("obs_index.csv"), one.columns("y.csv"),
                                         one.columns("r_diag.csv"));
  std::string text = "index,value,variance\n";
  for (arma::uword k = 0; k < rows.n_rows; ++k) {
    text += fmt::format("{},{},{}\n", rows(k, 0), rows(k, 1), rows(k, 2));
  }
  folder.write("y.csv", text);
  succeed(folder, Words{"analyze", "--ensemble", one.path("prior.csv"), "--observations", "y.csv",
                        "--method", method, "--out", "out.csv"} +
                      set(keys + Words{fmt::format("period={}", one.number("state_size"))}));
  return load(folder / "out.csv").t();
}

TEST_CASE("The non-Gaussian filters equal DART's and PDAF's, in memory and on files") {
  const std::string name =
      GENERATE(from_range(PeerCase::of({"rhf", "gamma", "eakf", "netf", "lknetf"})));
  INFO(name);
  const PeerCase one(name);
  const arma::mat expected = one.columns("posterior.csv");
  CHECK(distance(analyze(method_named(one.subject()), one.assignments(), one.columns("prior.csv"),
                         observations_of(one)),
                 expected) < one.number("abs_tolerance"));
  CHECK(distance(analysis_of_files(one, one.subject(), one.assignments()), expected) <
        one.number("abs_tolerance"));
}

TEST_CASE("The table of sampling errors equals DART's within its noise, and that of quadrature") {
  const PeerCase one(GENERATE("sec_table_20", "sec_table_40"));
  const SamplingErrorCorrection correction(static_cast<std::size_t>(one.number("members")));
  // DART's bins run from -1 to 1, and the table is symmetric.
  arma::mat table;
  for (const double bin : one.columns("bins.csv")) {
    const auto& [correlation, alpha] =
        correction.bin(static_cast<std::size_t>(std::abs(bin - 99.5)));
    table = arma::join_cols(table, arma::rowvec{bin < 100 ? -correlation : correlation, alpha});
  }
  for (const auto& [ending, tolerance] : {std::pair(".csv", 0.003), {"_exact.csv", 1e-8}}) {
    const arma::mat expected =
        arma::join_rows(one.columns("true_correlation" + std::string(ending)),
                        one.columns("alpha" + std::string(ending)));
    CHECK(distance(table, expected) < tolerance);
  }
}

class CurvedOperator final : public ObservationOperator {
 public:
  explicit CurvedOperator(const PeerCase& one)
      : indices_(arma::conv_to<arma::uvec>::from(one.columns("obs_index.csv"))),
        quadratic_(one.number("quadratic")),
        sine_(one.number("sine")) {}

  [[nodiscard]] arma::mat apply(const arma::mat& x) const override {
    return (x + quadratic_ * x % arma::shift(x, -1) + sine_ * arma::sin(arma::shift(x, -2)))
        .eval()
        .rows(indices_);
  }
  [[nodiscard]] arma::mat tangent(const arma::vec& /*x*/, const arma::mat& /*d*/) const override {
    return {};
  }
  [[nodiscard]] arma::vec adjoint(const arma::vec& /*x*/, const arma::vec& /*s*/) const override {
    return {};
  }

 private:
  arma::uvec indices_;
  double quadratic_;
  double sine_;
};

// A step with that taper reaches the whole ring.
TEST_CASE("The square-root iterations equal DAPPER's, also point by point") {
  const PeerCase one(GENERATE("es_mda_sqrt", "ies_sqrt"));
  Network network = *observations_of(one).network;
  network.observe = std::make_shared<CurvedOperator>(one);
  const Words keys = one.assignments() + GENERATE(Words{}, Words{"localization=100", "taper=step"});
  CHECK(distance(analyze(method_named(one.subject()), keys, one.columns("prior.csv"),
                         {std::make_shared<Network>(network), one.columns("y.csv")}),
                 one.columns("posterior.csv")) < one.number("abs_tolerance"));
}

TEST_CASE("With DAPPER's perturbations, the stochastic iterations equal DAPPER's") {
  const bool restarts = GENERATE(true, false);
  const PeerCase one(restarts ? "es_mda_perturbed" : "enrml");
  arma::mat members = one.columns("prior.csv");
  const arma::uword count = members.n_cols;
  const arma::vec errors = arma::sqrt((restarts ? 4 : 1) * one.columns("r_diag.csv"));
  Sample prior;
  arma::mat weights;
  for (arma::uword k = 0; k < 4; ++k) {
    if (k == 0 || restarts) {
      prior = Sample(members);
      weights.eye(count, count);
    }
    const Sample predicted(CurvedOperator(one).apply(members));
    const arma::mat perturbations =
        one.columns("obs_perturbations.csv")
            .cols(arma::regspace<arma::uvec>(0, count - 1) + (restarts ? k * count : 0));
    improve_member_weights(weights, predicted.deviations.each_col() / errors,
                           (one.columns("y.csv") - predicted.mean) / errors,
                           perturbations.each_col() / errors);
    members = (prior.deviations * weights).eval().each_col() + prior.mean;
  }
  CHECK(distance(members, one.columns("posterior.csv")) < one.number("abs_tolerance"));
}

TEST_CASE("With a linear operator, the iterative smoothers are the Kalman filters") {
  const PeerCase one("enrml");
  const auto result = [&](const char* method, const Words& keys) {
    return analyze(method_named(method), keys, one.columns("prior.csv"), observations_of(one));
  };
  CHECK(distance(result("enrml", {}), result("enkf", {})) < 1e-11);
  CHECK(distance(result("es-mda", {"iterations=1"}), result("enkf", {})) < 1e-11);
  CHECK(distance(result("es-mda", {"flavour=sqrt", "factors=[6, 3, 2]"}), result("etkf", {})) <
        1e-11);
  CHECK(distance(result("enrml", {"flavour=sqrt", "iterations=1", "localization=2"}),
                 result("letkf", {"localization=2"})) < 1e-11);
  CHECK_THROWS_WITH(result("es-mda", {"factors=[2, 3]"}), mentions("add up to 1"));
}

TEST_CASE("The hybrid analyses have the closed form's mean") {
  const PeerCase one("hybrid_envar");
  const std::string method = GENERATE("hybrid-3dvar", "hybrid-4denvar");
  const Words keys =
      one.assignments() +
      Words{"tolerance=1e-13", "background_covariance=" + one.path("b_static.csv").string()};
  CHECK(distance(arma::mean(analysis_of_files(one, method, keys), 1),
                 one.columns("analysis_mean.csv")) < one.number("abs_tolerance"));
}

TEST_CASE(
    "Lorenz's models with two scales equal DAPPER's, with the same bits for all instructions") {
  const std::string name = GENERATE(from_range(PeerCase::of({"lorenz05", "lorenz96-two-scale"})));
  INFO(name);
  const PeerCase one(name);
  const auto model = make_model(one.subject(), one.assignments());
  const arma::mat start = one.columns("state.csv");
  arma::mat states = start;
  model->advance(states, 0, 20);
  CHECK(distance(states, one.columns("after_20.csv")) < one.number("abs_tolerance"));
  for_each_instruction_set([&] {
    arma::mat again = start;
    model->advance(again, 0, 20);
    CHECK(distance(again, states) == 0);
  });
  arma::vec state = start.col(0);
  arma::mat record(model->record_size(), 20);
  model->advance_recording(state, record, 0);
  CHECK(distance(state, states.col(0)) == 0);
  if (!one.has("direction.csv")) return;
  arma::mat tangent = one.columns("direction.csv").col(0);
  arma::vec adjoint = tangent;
  model->advance_tangent(record, tangent, 0);
  model->advance_adjoint(record, adjoint, 0);
  CHECK(distance(tangent, one.columns("tangent_20.csv").col(0)) < one.number("abs_tolerance"));
  CHECK(distance(adjoint, one.columns("adjoint_20.csv").col(0)) < one.number("abs_tolerance"));
}

}  // namespace
}  // namespace dasim::test
