#include <fmt/format.h>

#include <cmath>

#include "dasim/random.hpp"
#include "offline/cross_validation.hpp"
#include "support/analysis.hpp"
#include "support/catch.hpp"

namespace dasim::test {
namespace {

// Five members on a ring of eight floats, and a file of observations for each of four cycles.
void write_ring_case(const Scratch& folder) {
  const arma::vec counts = arma::regspace(1, 40);
  make_netcdf(folder, "start.nc",
              fmt::format("dimensions: member = 5, x = 8; variables: float u(member, x); double "
                          "time; time:units = \"days\";"
                          "data: time = 0; u = {};",
                          listed(4 + 3 * arma::sin(arma::square(counts)))));
  for (int cycle = 1; cycle <= 4; ++cycle) {
    folder.write(
        fmt::format("obs{}.csv", cycle),
        fmt::format(
            "time,x,value,std,use\n{0:g},1,4,1,true\n{1:g},4.5,{2},0.5,true\n{0:g},6,3,1,false\n",
            (0.1 * cycle) - 0.02, (0.1 * cycle) + 0.03, cycle));
  }
}

constexpr const char* ring_recipe = R"(
[model]
name = "lorenz96"
noise_variance = 0.01
[initial]
ensemble = "start.nc"
[observations]
files = "obs*.csv"
window = 0.1
[output]
ensemble = true
figures = []
[[method]]
name = "letkf"
localization = 2
inflation = 1.1
[[method]]
name = "enkf"
)";

// One variable that stays as it is, or doubles, with the members 1, 2 and 3.
std::string scalar_recipe(const std::string& factor, const std::string& keys,
                          const std::string& method = "etkf") {
  return fmt::format(
      "[model]\nname = 'linear'\nmatrix = [[{}]]\n[initial]\nensemble = "
      "'three.csv'\n[observations]\nfiles = 'y.csv'\n{}\n"
      "[output]\nensemble = true\nfigures = []\nscores = ['log_likelihood']\n[[method]]\nname = "
      "'{}'\n",
      factor, keys, method);
}

TEST_CASE("A recipe gives the members of a loop of forecast and analyze, and can go on from them") {
  const Scratch folder;
  write_ring_case(folder);
  run_recipe(folder, ring_recipe);
  for (const std::string method : {"letkf", "enkf"}) {
    const Words keys = method == "letkf" ? set({"localization=2", "inflation=1.1", "period=8"})
                                         : set({"period=8"});
    std::string members = "start.nc";
    for (int cycle = 1; cycle <= 4; ++cycle) {
      succeed(folder, {"forecast", "--ensemble", members, "--model", "lorenz96", "--steps", "2",
                       "--set", "noise_variance=0.01", "--out", "f.nc"});
      members = fmt::format("a{}.nc", cycle);
      succeed(folder, Words{"analyze", "--ensemble", "f.nc", "--observations",
                            fmt::format("obs{}.csv", cycle), "--method", method, "--out", members} +
                          keys);
    }
    const fs::path written = folder / "out/ensembles" / method / "start.nc";
    CHECK(distance(stored_values(folder, written, "u"),
                   stored_values(folder, folder / members, "u")) == 0);
    CHECK_THAT(stored_values(folder, written, "time")(0), WithinAbs(0.4, 1e-12));
  }
  const arma::vec whole = stored_values(folder, folder / "out/ensembles/enkf/start.nc", "u");
  run_recipe(folder, ring_recipe, set({"run.cycles=1"}));
  run_recipe(folder, ring_recipe, set({"initial.ensemble=out/ensembles/enkf/start.nc"}));
  CHECK(distance(stored_values(folder, folder / "out/ensembles/enkf/start.nc", "u"), whole) == 0);
}

// The prior is N(2, 1), so the observation 4 with variance 1 gives N(3, 1/2).
TEST_CASE("Scores without a truth have their closed forms, on files and in memory") {
  const Scratch folder;
  folder.write("three.csv", "1\n2\n3\n");
  folder.write("y.csv", "time,value,variance,use\n1,4,1,true\n1,5,1.5,false\n1,-999,1,true\n");
  for (const char* method : {"etkf", "kf"}) {
    INFO(method);
    const Row row = run_recipe(folder, scalar_recipe("1", "outlier_threshold = 4", method)).at(0);
    CHECK_THAT(number(row, "innovation_rms"), WithinAbs(2, 1e-12));
    CHECK_THAT(number(row, "innovation_ratio"), WithinAbs(2, 1e-12));
    CHECK_THAT(number(row, "withheld_rms"), WithinAbs(2, 1e-12));
    CHECK_THAT(number(row, "withheld_ratio"), WithinAbs(2, 1e-12));
    CHECK_THAT(number(row, "desroziers_variance"), WithinAbs(2, 1e-12));
    CHECK_THAT(number(row, "log_likelihood"),
               WithinAbs(-1 - (std::log(4 * arma::datum::pi) / 2), 1e-12));
    const Row window = rows_of(folder / "out/windows.csv").at(0);
    CHECK(window.at("used") + window.at("withheld") + window.at("rejected") == "111");
  }
}

// At time 2 the members are 4, 8 and 12. Those of time 1 are half that, and those of time 3 twice.
TEST_CASE("An observation can be compared with the forecast at its own time") {
  const Scratch folder;
  folder.write("three.csv", "1\n2\n3\n");
  const auto mean_after = [&](const std::string& row, const std::string& keys) {
    folder.write("y.csv", "time,value,variance\n" + row);
    run_recipe(folder, scalar_recipe("2", "window = 2\n" + keys));
    return arma::mean(load(folder / "out/ensembles/etkf/three.csv").col(0));
  };
  CHECK_THAT(mean_after("1.2,6,4\n", "at_own_time = true"), WithinAbs(10, 1e-12));
  CHECK_THAT(mean_after("3,24,64\n", "at_own_time = true"), WithinAbs(10, 1e-12));
  CHECK_THAT(mean_after("1.2,6,16\n", ""), WithinAbs(7, 1e-12));
}

TEST_CASE("Without a truth, tuning takes the first cycles and the scores the others") {
  const Scratch folder;
  folder.write("three.csv", "1\n2\n3\n");
  std::string rows = "time,value,variance\n";
  for (int time = 1; time <= 20; ++time) {
    rows += fmt::format("{},{},1\n", time, time <= 10 ? time : 1000);
  }
  folder.write("y.csv", rows);
  const std::string recipe = scalar_recipe("1", "") + "inflation = { tune = [1, 3] }\n";
  const Row tuned = run_recipe(folder, recipe).at(0);
  // A steady drift calls for the most inflation, and the jump comes only in the scored cycles.
  CHECK(number(tuned, "tuned_inflation") == 3);
  CHECK(number(tuned, "innovation_rms") > 99);
  for (const Row& trial : rows_of(folder / "out/tuning.csv")) CHECK(number(trial, "rmse") < 10);
  folder.write("r.toml", recipe);
  CHECK_THAT(refusal(folder, {"run", "r.toml", "--set", "tuning.cycles=20"}),
             mentions("leaves none"));
}

TEST_CASE("A series that does not fit the model or the ensemble is refused by name") {
  const Scratch folder;
  write_ring_case(folder);
  folder.write("r.toml", ring_recipe);
  const auto refused = [&](const std::string& assignment) {
    return refusal(folder, {"run", "r.toml", "--set", assignment});
  };
  CHECK_THAT(refused("observations.window=0.07"), mentions("no multiple of 'model.dt'"));
  CHECK_THAT(refused("observations.every=1"), mentions("would count twice"));
  CHECK_THAT(refused("observations.files=none*.csv"), mentions("matches no file"));
  CHECK_THAT(refused("initial.time=9"), mentions("no observation in any window"));
  CHECK_THAT(refused("method.members=6"), mentions("exceeds the 5 members"));
  CHECK_THAT(refused("model.size=9"), mentions("8 numbers per member"));
  CHECK_THAT(refused("initial.std=1"), mentions("only to a single state"));
  folder.write("obs4.csv", "time,variable,x,value,std\n0.4,v,1,4,1\n");
  CHECK_THAT(refused("run.cycles=4"), mentions("obs4.csv:2"));
}

// The model adds 1 to each value. It fails for member 2 from the time 1 while the file `broken`
// exists, and kills dasim if `fatal` does.
void write_restart_case(const Scratch& folder) {
  for (int member = 1; member <= 3; ++member) {
    make_netcdf(folder, fmt::format("m{}.nc", member),
                fmt::format("dimensions: x = 2; variables: double u(x); double time; time:units = "
                            "\"days since 2020-01-01\"; data: time = 0; u = {0}, {0};",
                            member));
  }
  folder.write(
      "model.sh",
      R"(here=$(dirname "$0"); member=$(basename "$PWD"); echo "$member $3" >> "$here/calls"; echo "from $3 to $4"
[ -e "$here/broken" ] && [ $member$3 = member-0021 ] && exit 7
[ $member$3 = member-0032 ] && rm "$here/fatal" && kill -9 $PPID
ncdump -p 9,17 "$1" | awk '/^ u =/ { printf "u = %.17g, %.17g ;\n", $3 + 1, $4 + 1; next } 1' | ncgen -o "$2"
)");
  folder.write("y.csv",
               "time,index,value,variance\n2020-01-02,0,5,1\n2020-01-03,0,5,1\n2020-01-04,0,6,1\n");
  folder.write("r.toml",
               "[model]\nname = 'command'\ncommand = ['sh', 'model.sh']\nexchange = "
               "'files'\n[initial]\nensemble = 'm?.nc'\n"
               "[observations]\nfiles = 'y.csv'\nwindow = '1d'\n[output]\nensemble = true\nfigures "
               "= []\n[[method]]\nname = 'etkf'\n");
}

TEST_CASE("A model on restart files is retried, reported by name, and resumed") {
  const Scratch folder;
  write_restart_case(folder);
  succeed(folder, {"run", "r.toml", "--out", "whole", "--threads", "2"});
  // The mean goes 3, 4; 5, 5; 6, 6.
  CHECK_THAT(stored_values(folder, folder / "whole/ensembles/etkf/m2.nc", "u")(1),
             WithinAbs(6, 1e-12));
  CHECK(stored_values(folder, folder / "whole/ensembles/etkf/m2.nc", "time")(0) == 3);
  CHECK_THAT(bytes_of(folder / "whole/members/run-0/member-003/cycle-0002.log"),
             mentions("from 1 to 2"));

  folder.write("calls", "");
  folder.write("broken", "");
  folder.write("fatal", "");
  const Words command = {"run", "r.toml", "--out", "parts", "--threads", "1", "--resume"};
  const Outcome failed = dasim(folder, command);
  CHECK(failed.status == 3);
  CHECK_THAT(failed.err,
             mentions("member 2 (m2.nc) exited with status 7") && mentions("2 attempts"));
  fs::remove(folder / "broken");
  folder.write("calls", "");
  CHECK(dasim(folder, command).status != 0);
  succeed(folder, command);
  CHECK(bytes_of(folder / "calls") ==
        "member-002 1\nmember-001 2\nmember-002 2\nmember-003 2\nmember-003 2\n");
  for (const char* file : {"summary.csv", "windows.csv", "ensembles/etkf/m1.nc"}) {
    CHECK(bytes_of(folder / "parts" / file) == bytes_of(folder / "whole" / file));
  }

  succeed(folder, Words{"forecast", "--ensemble", "m1.nc", "m2.nc", "--model", "command", "--steps",
                        "1", "--out", "later"} +
                      set({"command=['sh', 'model.sh']", "exchange=files"}));
  CHECK(stored_values(folder, folder / "later/m2.nc", "u")(0) == 3);
#ifdef DASIM_HAS_MPI
  CHECK(launch(folder, 2, {DASIM_PROGRAM, "run", "r.toml", "--out", "ranks"}).status == 0);
  CHECK(bytes_of(folder / "ranks/ensembles/etkf/m2.nc") ==
        bytes_of(folder / "whole/ensembles/etkf/m2.nc"));
#endif
}

TEST_CASE("One state is perturbed with the deviation and the correlation that are asked for") {
  const Scratch folder;
  folder.write("one.csv", listed(arma::rowvec(200, arma::fill::value(5))) + "\n");
  succeed(folder,
          Words{"perturb", "--ensemble", "one.csv", "--members", "400", "--out", "many.csv"} +
              set({"std=2", "length=4"}));
  const arma::mat members = load(folder / "many.csv");
  CHECK(arma::abs(arma::mean(members) - 5).max() < 1e-12);
  const arma::mat covariance = arma::cov(members);
  for (const int distance : {0, 4, 8, 30}) {
    CHECK_THAT(arma::mean(covariance.diag(distance)),
               WithinAbs(4 * std::exp(-distance * distance / 32.0), 0.4));
  }
  CHECK_THAT(refusal(folder, {"perturb", "--ensemble", "many.csv", "--members", "3", "--set",
                              "std=1", "--out", "x.csv"}),
             mentions("400 members already"));
}

// The types' errors are 2 and 32, and (2^3 32)^(1/4) = 4.
TEST_CASE("Cross-validation weighs each type's error by its number of observations") {
  CHECK_THAT(validation_error({0, 0, 1, 0, 1}, {2, -2, 32, 2, arma::datum::nan}),
             WithinRel(4, 1e-14));
}

TEST_CASE("Cross-validation picks nearly the length that is best against the truth") {
  const Scratch folder;
  folder.write("one.csv", listed(arma::rowvec(2000, arma::fill::zeros)) + "\n");
  succeed(folder,
          Words{"perturb", "--ensemble", "one.csv", "--members", "11", "--out", "many.csv"} +
              set({"std=1", "length=6"}));
  const arma::mat all = load(folder / "many.csv");
  std::string text;
  for (arma::uword j = 1; j < all.n_rows; ++j) text += listed(all.row(j)) + "\n";
  folder.write("members.csv", text);
  text = "x,value,std\n";
  const arma::vec errors = RandomSource{}.stream(Purpose::observation_error).normal(all.n_cols);
  for (arma::uword i = 0; i < all.n_cols; i += 3) {
    text += fmt::format("{},{},0.5\n", i, all(0, i) + (errors(i) / 2));
  }
  folder.write("y.csv", text);
  const auto error_with = [&](const std::string& length) {
    succeed(folder, analysis_of_files({"members.csv"}, "out.csv", "letkf") +
                        set({"localization=" + length}));
    return arma::norm(arma::mean(load(folder / "out.csv")) - all.row(0));
  };
  double least = HUGE_VAL;
  for (const char* length : {"2", "4", "6", "8", "11", "16", "22", "32", "64"}) {
    least = std::min(least, error_with(length));
  }
  CHECK(error_with("{tune=[1,300]}") < 1.03 * least);
  CHECK(std::min(error_with("1"), error_with("300")) > 1.3 * least);
  CHECK_THAT(refusal(folder, analysis_of_files({"members.csv"}, "out.csv") +
                                 set({"inflation={tune=[1,2]}"})),
             mentions("cannot be tuned here"));
}

// The program keeps its states, and observes the product of their first two variables.
TEST_CASE("A program may exchange bytes, declare a grid, and observe for itself") {
  const Scratch folder;
  folder.write("model.py", R"(import array, sys
while words := sys.stdin.buffer.readline().split():
    for _ in range(int(words[1])):
        x = array.array("d", sys.stdin.buffer.read(8 * 8))
        sys.stdout.buffer.write((x if words[0] == b"advance" else array.array("d", [x[0] * x[1]])).tobytes())
    sys.stdout.buffer.flush()
)");
  folder.write("three.csv", "1,2,1,1,1,1,1,1\n2,2,2,2,2,2,2,2\n3,2,3,3,3,3,3,3\n");
  const std::string recipe =
      "[model]\nname = 'command'\ncommand = ['python3', 'model.py']\nexchange = 'binary'\nfields = "
      "['u', 'v']\nlon = [0, 90]\nlat = [0, 60]\n"
      "observations = 1\nobservation_places = [[0, 0]]\n[initial]\nensemble = "
      "'three.csv'\n[observations]\nfiles = 'y.csv'\n[output]\nensemble = true\nfigures = []\n"
      "[[method]]\nname = 'letkf'\nlocalization = 500\n";
  const auto means = [&] {
    return arma::rowvec(arma::mean(load(folder / "out/ensembles/letkf/three.csv")));
  };
  folder.write("y.csv", "time,variable,lon,lat,value,variance\n1,v,0,60,4,1\n");
  run_recipe(folder, recipe);
  CHECK(distance(means(), arma::rowvec{2, 2, 3, 2, 2, 2, 3, 2}) < 1e-12);
  folder.write("y.csv", "time,index,value,variance\n1,0,8,4\n");
  run_recipe(folder, recipe, set({"observations.operator=model"}));
  CHECK(distance(means(), arma::rowvec{3, 2, 2, 2, 3, 2, 2, 2}) < 1e-12);
}

TEST_CASE(
    "A program survives a climatology on two threads, gets no launcher's variables, and has its "
    "time counted") {
  const Scratch folder;
  folder.write("model.py", R"(import os, sys, time
assert "PMIX_NAMESPACE" not in os.environ
for line in sys.stdin:
    start = time.process_time()
    while time.process_time() < start + 0.01:
        pass
    for _ in range(int(line.split()[1])):
        print(sys.stdin.readline(), end="", flush=True)
)");
  folder.write("r.toml",
               "[model]\nname = 'command'\ncommand = ['python3', 'model.py']\nsize = "
               "2\n[climatology]\nsamples = 12\nevery = 1\nruns = 4\n"
               "[observations]\nvariance = 1\n[run]\ncycles = 10\n[output]\nfigures = "
               "[]\n[[method]]\nname = 'etkf'\nmembers = 4\n");
  succeed(folder, {"run", "r.toml", "--out", "out", "--threads", "2"},
          {"PMIX_NAMESPACE=1", "DASIM_CACHE=cache"});
  CHECK(number(rows_of(folder / "out/timing.csv").at(0), "cpu_seconds") >= 0.19);
}

TEST_CASE("A library that exits is a failure") {
  const Scratch folder;
  std::string source = bytes_of(fs::path(DASIM_ROOT) / "tools/examples/model/lorenz96.c");
  source.insert(source.find('{', source.find("int dasim_advance(")) + 1, "exit(0);");
  folder.write("model.c", "#include <stdlib.h>\n" + source);
  REQUIRE(run_program(folder, {"cc", "-shared", "-fPIC", "-I", fs::path(DASIM_ROOT) / "lib/include",
                               "-o", "lorenz96.so", "model.c"})
              .status == 0);
  fs::copy(fs::path(DASIM_ROOT) / "tools/examples/model/plugin.toml", folder.path());
  const Outcome outcome = dasim(folder, {"run", "plugin.toml"});
  CHECK(outcome.status == 3);
  // The example spins its initial state up, so its first step comes within that call.
  CHECK_THAT(outcome.err, mentions("ended the program in dasim_initial_state"));
}

}  // namespace
}  // namespace dasim::test
