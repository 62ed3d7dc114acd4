#include <fstream>
#include <sstream>
#include <thread>

#include "core/registry.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

fs::path example(const std::string& name) {
  return fs::path(DASIM_ROOT) / "tools/examples/model" / name;
}

void compile(const Scratch& folder, const std::string& compiler, const fs::path& source) {
  const Outcome outcome =
      run_program(folder, {compiler, "-O1", "-shared", "-fPIC", "-I",
                           fs::path(DASIM_ROOT) / "lib/include", "-o", "model.so", source});
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
}

const std::string built_in = R"(model = {name = "lorenz96", forcing = 8.5})";
const std::string plugin =
    R"(model = {name = "plugin", library = "model.so", dt = 0.05, parameters.forcing = 8.5})";

std::string twin(const std::string& model, const std::string& methods) {
  return fmt::format(R"({}
    initial = {{mean = 3, variance = 4}}
    observations = {{every = 2, positions = [0, 5.5, 11, 17, 23, 29, 39.5], variance = 1}}
    run.cycles = 4
    output.states = "csv"
    method = [{}])",
                     model, methods);
}

arma::vec analyses(const Scratch& folder, const std::string& recipe, const Words& flags = {}) {
  run_recipe(folder, recipe, flags);
  std::vector<double> means;
  for (const Row& row : rows_of(folder / "out/states.csv")) {
    means.push_back(number(row, "analysis_mean"));
  }
  return means;
}

TEST_CASE("Lorenz-96 in C gives the built-in model's first cycles with every method") {
  const Scratch folder;
  compile(folder, "cc", example("lorenz96.c"));
  std::string all;
  for (const MethodEntry& method : methods()) {
    const auto has = [&](const char* key) {
      return std::ranges::count(methods_with(key), method.name) > 0;
    };
    if (method.name == "kf") continue;
    all += fmt::format("{{name = '{}'{}{}}},", method.name,
                       has("localization") ? ", localization = 4" : "",
                       has("climate_samples") ? ", climate_samples = 5" : "");
  }
  CHECK(distance(analyses(folder, twin(plugin, all)), analyses(folder, twin(built_in, all))) <
        1e-8);
  const std::string direct = "{name = 'letkf', localization = 4}, {name = 'ekf'}";
  CHECK(distance(analyses(folder, twin(plugin, direct)), analyses(folder, twin(built_in, direct))) <
        1e-10);
}

TEST_CASE("So it does in Fortran and in Python, on any threads and with an estimated forcing") {
  const Scratch folder;
  compile(folder, "gfortran", example("lorenz96.f90"));
  const std::string command = fmt::format(
      R"(model = {{name = "command", command = ["python3", "{}"], size = 40, geometry = "ring", dt = 0.05, parameters.forcing = 8.5}})",
      example("lorenz96.py").string());
  const std::string methods =
      "{name = 'letkf', localization = [3, 4, 5]}, {name = 'eakf', localization = 4}";
  const Words flags = Words{"--threads", "3"} +
                      GENERATE(Words{}, set({"estimate.parameters=forcing", "estimate.std=1"}));
  const arma::vec expected = analyses(folder, twin(built_in, methods), flags);
  CHECK(distance(analyses(folder, twin(plugin, methods), flags), expected) < 1e-10);
  CHECK(distance(analyses(folder, twin(command, methods), flags), expected) < 1e-10);
}

TEST_CASE("A library that does not keep to the interface is refused") {
  const Scratch folder;
  folder.write("r.toml", twin(plugin, "{name = 'etkf'}"));
  const auto message = [&](const Words& changes) {
    return refusal(folder, Words{"run", "r.toml"} + set(changes));
  };
  CHECK_THAT(message({}), mentions("cannot be found"));
  folder.write("model.so", "text");
  CHECK_THAT(message({}), mentions("cannot be loaded"));
  compile(folder, "cc", folder.write("m.c", "int dasim_open(void* setup) { return 0; }"));
  CHECK_THAT(message({}), mentions("does not export dasim_initial_state"));
  compile(
      folder, "cc",
      folder.write(
          "m.c",
          "int dasim_open() { return 0; } void dasim_initial_state() {} void dasim_advance() {}"));
  CHECK_THAT(message({}), mentions("gives the version 0"));
  compile(folder, "gfortran", example("lorenz96.f90"));
  CHECK_THAT(message({"model.parameters.forcng=1"}), mentions("did you mean 'forcing'?"));
  CHECK_THAT(message({"observations.operator=model"}),
             mentions("only a plug-in with dasim_observe"));
  folder.write("r.toml", twin(plugin, "{name = '4dvar'}"));
  CHECK_THAT(message({}), mentions("use 4denvar or ienks"));
}

// A program that notes its own number and that of a child, and then reads one request.
std::string faulty_recipe(const Scratch& folder, const std::string& fault) {
  folder.write(
      "model.sh",
      "sleep 60 & echo $$ $! >> pids\nread -r request; read -r state\necho warming up >&2\n" +
          fault + "\n");
  return R"(model = {name = "command", command = ["sh", "model.sh"], size = 2, time_limit = 1}
    observations.variance = 1
    run.cycles = 1
    method = [{name = "3dvar"}])";
}

// A killed process that nobody has reaped yet does not count.
bool any_alive(const std::string& numbers) {
  std::istringstream stream(numbers);
  for (std::string id; stream >> id;) {
    std::string status;
    std::getline(std::ifstream("/proc/" + id + "/stat"), status);
    if (!status.empty() && status.find(") Z") == std::string::npos) return true;
  }
  return false;
}

TEST_CASE("A program that fails ends the run with its last output, and leaves no process") {
  const auto [fault, message] = GENERATE(table<std::string, std::string>(
      {{"kill $!; exit 7", "exited with status 7 after 0 of 1 line"},
       {"exit 7", "exited with status 7 after 0 of 1 line"},
       {"kill $!; kill -SEGV $$", "was ended by signal 11"},
       {"wait", "gave 0 of 1 line in 1 s"},
       {"echo 1; wait", "1 number in place of 2"},
       {"echo 1 nan; wait", "nan (to count that as divergence"},
       {"echo Hello there; wait", "'Hello', which is no number"},
       {"printf '1 2\\n3 4\\n'; wait", "wrote more than it was asked for"}}));
  INFO(fault);
  const Scratch folder;
  folder.write("r.toml", faulty_recipe(folder, fault));
  const Outcome outcome = dasim(folder, {"run", "r.toml"});
  CHECK(outcome.status == 3);
  CHECK_THAT(outcome.err, mentions(message) && mentions("| warming up"));
  for (int i = 0; i < 100 && any_alive(bytes_of(folder / "pids")); ++i) {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  CHECK_FALSE(any_alive(bytes_of(folder / "pids")));
}

TEST_CASE("A program gets its arguments as they are, starts once, and may give derivatives") {
  const Scratch folder;
  folder.write("model.py", R"(import sys
open("starts", "a").write(sys.argv[1] + "\n")
for request in sys.stdin:
    verb, count, steps = request.split()[:3]
    for _ in range(int(count)):
        x, y = map(float, sys.stdin.readline().split())
        for _ in range(int(steps)):
            x, y = (x, y + x / 2) if verb == "adjoint" else (x + y / 2, y)
        print(x, y, flush=True)
)");
  const std::string rest = R"(
    initial.mean = 1
    observations = {indices = [0], variance = 1, every = 2}
    run.cycles = 3
    output.states = "csv"
    method = [{name = "ekf"}, {name = "incremental-4dvar"}, {name = "etkf"}])";
  const std::string command =
      R"(model = {name = "command", command = ["python3", "model.py", "$HOME; *"], size = 2, derivatives = true})";
  CHECK(distance(analyses(folder, command + rest, {"--threads", "1"}),
                 analyses(folder, R"(model = {name = "linear", matrix = [[1, 0.5], [0, 1]]})" +
                                      rest)) < 1e-10);
  CHECK(bytes_of(folder / "starts") == "$HOME; *\n");
  folder.write("r.toml", command + rest);
  CHECK_THAT(succeed(folder, {"verify-model", "r.toml"}).out, !mentions("not provided"));
  CHECK_THAT(refusal(folder, Words{"run", "r.toml"} + set({"model.command=python3 model.py"})),
             mentions("its own quotes"));
}

// x = c1 x0 with x0 = 2 known: the prior of c1 is N(1, 4), and y = x + N(0, 1) gives it the
// variance 4 / 17.
TEST_CASE("An estimated parameter gets the posterior of its closed form") {
  const Scratch folder;
  const std::string recipe = R"(
    model = {name = "polynomial", c1 = 3}
    estimate = {parameters = ["c1"], mean = [1], std = [2]}
    initial = {mean = 2, variance = 0}
    observations = {matrix = [[1]], variance = 1}
    run.cycles = 1
    output.states = "csv"
    method = [{name = "etkf", sampling = "exact"}])";
  run_recipe(folder, recipe);
  const auto states = rows_of(folder / "out/states.csv");
  CHECK(states.at(1).at("field") == "c1");
  CHECK(number(states[0], "truth") == 6);
  CHECK(number(states[1], "truth") == 3);
  CHECK_THAT(number(states[1], "forecast_mean"), WithinAbs(1, 1e-12));
  CHECK_THAT(number(states[1], "analysis_variance"), WithinAbs(4.0 / 17, 1e-12));
  CHECK_THAT(refusal(folder, Words{"run", "test.toml"} + set({"estimate.parameters=dt"})),
             mentions("unknown parameter 'dt'"));
  CHECK_THAT(refusal(folder, Words{"run", "test.toml"} + set({"estimate.std=[1, 2]"})),
             mentions("one for each parameter"));
}

}  // namespace
}  // namespace dasim::test
