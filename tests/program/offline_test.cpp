#include "support/catch.hpp"
#include "support/dapper.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

Words analyze_words(const std::string& method) {
  return {"analyze",  "--ensemble", "prior.csv", "--observations", "y.csv",
          "--method", method,       "--out",     "out.csv"};
}

void save(const Scratch& folder, const std::string& name, const arma::mat& rows,
          std::string text = "") {
  for (arma::uword j = 0; j < rows.n_rows; ++j) {
    for (arma::uword i = 0; i < rows.n_cols; ++i) {
      text += fmt::format("{}{}", rows(j, i), i + 1 < rows.n_cols ? ',' : '\n');
    }
  }
  folder.write(name, text);
}

TEST_CASE("dasim analyze matches DAPPER") {
  const std::string name = GENERATE(from_range(DapperCase::with_file("posterior.csv")));
  const DapperCase peer(name);
  if (peer.has("obs_perturbations.csv")) return;  // No flag takes perturbations.
  INFO(name);
  const Scratch folder;
  const arma::mat prior = load(peer.path("prior.csv"));
  fs::copy(peer.path("prior.csv"), folder.path());
  Words command = analyze_words(peer.subject()) + set(peer.assignments()) +
                  set({fmt::format("period={}", prior.n_cols)});
  if (peer.has("h.csv")) {
    save(folder, "y.csv", peer.columns("y.csv"), "value\n");
    save(folder, "hx.csv", prior * peer.columns("h.csv"));
    command = command + Words{"--predicted", "hx.csv", "--covariance", peer.path("r.csv")};
  } else {
    save(folder, "y.csv",
         arma::join_rows(peer.columns("obs_index.csv"), peer.columns("y.csv"),
                         peer.columns("r_diag.csv")),
         "index,value,variance\n");
  }
  succeed(folder, command);
  CHECK(distance(load(folder / "out.csv"), load(peer.path("posterior.csv"))) <= peer.tolerance());
}

TEST_CASE("dasim forecast matches DAPPER") {
  const DapperCase peer(GENERATE(from_range(DapperCase::with_file("after_1.csv"))));
  const std::string steps = GENERATE("1", "20");
  const Scratch folder;
  succeed(folder, Words{"forecast", "--ensemble", peer.path("state.csv"), "--model", peer.subject(),
                        "--steps", steps, "--out", "out.csv"} +
                      set(peer.assignments()));
  CHECK(distance(load(folder / "out.csv"), load(peer.path("after_" + steps + ".csv"))) <=
        peer.tolerance());
}

TEST_CASE("A prior N(0, 1) and y = 5 with std 2 give mean 1 and variance 0.8") {
  const Scratch folder;
  folder.write("prior.csv", "-1\n0\n1\n");
  folder.write("y.csv", "index,value,std\n0,5,2\n0,NA,2\n");
  for (const char* method : {"etkf", "eakf", "ensrf", "letkf"}) {
    CHECK_THAT(succeed(folder, analyze_words(method)).out, mentions("1 used, 1 missing"));
    const arma::vec members = load(folder / "out.csv");
    CHECK_THAT(arma::mean(members), WithinAbs(1, 1e-14));
    CHECK_THAT(arma::var(members), WithinAbs(0.8, 1e-14));
  }
}

TEST_CASE("Predicted observations give what the built-in operator gives, localized and inflated") {
  const std::string method = GENERATE(from_range(localizing_ensemble_methods()));
  const Scratch folder;
  const arma::mat prior = normal(6, 12, 1);
  save(folder, "prior.csv", prior);
  save(folder, "hx.csv",
       arma::join_rows((prior.col(11) + prior.col(0)) / 2, prior.col(1), prior.col(4)));
  folder.write("y.csv", "position,value,variance\n11.5,1,0.5\n1,,\n4,-1,2\n");
  const Words command =
      analyze_words(method) + set({"period=12", "localization=2", "inflation=1.2"}) +
      (method_named(method).traits.window ? Words{} : set({"inflation_stage=prior"}));
  if (method.starts_with("hybrid")) {
    CHECK_THAT(refusal(folder, command + Words{"--predicted", "hx.csv"}),
               mentions(method == "hybrid-4dvar" ? "adjoint" : "must be 1"));
    return;
  }
  // Their later steps interpolate anew, which local steps do not commute with.
  if (method == "es-mda" || method == "enrml") return;
  succeed(folder, command);
  const arma::mat direct = load(folder / "out.csv");
  succeed(folder, command + Words{"--predicted", "hx.csv"});
  CHECK(distance(load(folder / "out.csv"), direct) < 1e-13);
}

TEST_CASE("The output keeps the input's layout") {
  const Scratch folder;
  folder.write("in.csv", "member;u;v\r\nfirst;1,5;2\r\nsecond;3;4\r\n");
  succeed(folder, Words{"forecast", "--ensemble", "in.csv", "--model", "linear", "--steps", "2",
                        "--out", "out.csv"} +
                      set({"matrix=[[1,1],[0,1]]"}));
  CHECK(bytes_of(folder / "out.csv") == "member;u;v\nfirst;5,5;2,0\nsecond;11,0;4,0\n");
}

TEST_CASE("dasim analyze refuses bad input and writes nothing") {
  const Scratch folder;
  folder.write("prior.csv", "1,2\n2,5\n4,3\n");
  folder.write("y.csv", "index,value,variance\n0,1,1\n1,2,1\n");
  const Words etkf = analyze_words("etkf");
  const auto with_r = [&](const std::string& r) {
    folder.write("r.csv", r);
    return refusal(folder, etkf + Words{"--covariance", "r.csv"});
  };
  CHECK_THAT(with_r("1,2\n2,1\n"), mentions("r.csv: 'covariance' is not positive definite"));
  CHECK_THAT(with_r("1,0.5\n0.4,1\n"), mentions("not symmetric"));
  CHECK_THAT(with_r("1,0,0\n0,1,0\n0,0,1\n"), mentions("has size 3, where 2"));
  CHECK_THAT(refusal(folder, etkf + set({"localization=2"})), mentions("'localization'"));
  CHECK_THAT(refusal(folder, etkf + set({"members=2"})), mentions("come from the ensemble file"));
  CHECK_THAT(refusal(folder, analyze_words("kf")), mentions("has no ensemble"));
  CHECK_THAT(refusal(folder, etkf + Words{"--predicted", "y.csv"}),
             mentions("needs a row for each of 3 members"));
  Words onto_input = etkf;
  onto_input.back() = "./prior.csv";
  CHECK_THAT(refusal(folder, onto_input), mentions("would replace the input"));
  folder.write("y.csv", "index,value,variance\n2,1,1\n");
  CHECK_THAT(refusal(folder, etkf), mentions("y.csv:2: 'index' holds 2"));
  folder.write("prior.csv", "1,2\n2,NaN\n");
  CHECK_THAT(refusal(folder, etkf), mentions("prior.csv:2: member 1, variable 1"));
  CHECK_FALSE(fs::exists(folder / "out.csv"));
}

}  // namespace
}  // namespace dasim::test
