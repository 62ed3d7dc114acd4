#include <csignal>

#include "core/registry.hpp"
#include "experiment/kinds.hpp"
#include "experiment/runner.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"
#include "support/results.hpp"

namespace dasim::test {
namespace {

// Interrupts the run at every checkpoint that it offers, and returns how many there were.
std::size_t run_in_pieces(const fs::path& recipe, const fs::path& out) {
  for (std::size_t pieces = 0; pieces < 100; ++pieces) {
    Plan plan(load_recipe(recipe, recipe_kinds()));
    std::atomic<bool> interrupted = false;
    const MethodEntry* real = plan.cases[0].method;
    MethodEntry tripwire = *real;
    tripwire.make = [&](const Settings& settings, const Problem& problem) {
      interrupted = true;
      return real->make(settings, problem);
    };
    plan.cases[0].method = &tripwire;
    try {
      run_plan(plan, {}, out, {.resume = true, .interrupted = &interrupted});
      return pieces;
    } catch (const RunError& error) {
      REQUIRE_THAT(error.what(), mentions("--resume"));
    }
  }
  return 0;
}

void check_pieces(const Scratch& folder, const std::string& recipe) {
  INFO(recipe);
  const fs::path path = folder.write("r.toml", recipe);
  Plan plan(load_recipe(path, recipe_kinds()));
  REQUIRE(run_plan(plan, {}, folder / "whole", {}).get("timing").number(0, "cycles") == 8);
  CHECK(run_in_pieces(path, folder / "pieces") == 7);
  CHECK(result_digests(folder / "pieces") == result_digests(folder / "whole"));
}

TEST_CASE("Every method resumes from a checkpoint after each cycle with the same bytes") {
  Words variants = {"name = 'etkf', smoother = true, lag = 2, rotate = true",
                    "name = 'ekf', smoother = true",
                    "name = 'eakf', localization = 2, adaptive_inflation = 'inverse-gamma'",
                    "name = 'lutkf', localization = 1, signs = 'inherited'",
                    "name = 'pf', members = 50, resample_below = 0.1",
                    "name = 'ienks', window = 3, shift = 1",
                    "name = 'ienks', window = 3, shift = 2, reuse_observations = true",
                    "name = '4denvar', window = 3, localization = 2",
                    "name = '3dfgat', window = 3",
                    "name = 'hybrid-4dvar', window = 3, shift = 2, localization = 2",
                    "name = 'rhf', regression = 'probit', sampling_error_correction = true",
                    "name = '4dvar', window = 4, shift = 2, weak_constraint = true"};
  for (const std::string& name : general_methods()) {
    if (name != "kf") variants.push_back("name = '" + name + "'");
  }
  const std::string method = GENERATE_COPY(from_range(variants));
  check_pieces(Scratch(), R"(
    model = {name = "lorenz96", size = 8, noise_variance = 0.01}
    observations = {every = 2, variance = 1}
    run = {cycles = 8, burn_in = 2}
    output = {cycles = true, states = "both", variables = true, iterations = true, correlations_with = 1, scores = ["crps", "rank_histogram", "log_likelihood"]}
    method = [{)" + method + "}]");
}

TEST_CASE("A run on observations with gaps resumes with the same bytes") {
  const Scratch folder;
  folder.write("y.csv", "t,a,b\n1,1,2\n2,,1\n4,,\n5,2,\n6,1,1\n7,,3\n8,2,2\n9,0,\n");
  const std::string method = GENERATE("name = 'kf', smoother = true", "name = 'ienks', window = 3");
  check_pieces(folder, R"(
    model = {name = "linear", matrix = [[0.9, 0.1], [0, 0.8]], noise_variance = 0.5}
    initial = {mean = [0, 0], variance = 2}
    observations = {file = "y.csv", time_column = "t", columns = ["a", "b"], variance = 1}
    output.states = "csv"
    method = [{)" + method +
                           "}]");
}

// A recipe that tunes, run once whole and once until the signal.
class StoppedRun {
 public:
  StoppedRun(int signal, int request) {
    write_watched_model(folder);
    folder.write("r.toml", watched_recipe() + R"(run.repeats = 2
      tuning = {repeats = 1, grid = 2, refinements = 0}
      method = [{name = "etkf", members = 5, inflation = {tune = [1.0, 1.2]}}])");
    succeed(folder, {"run", "r.toml", "--threads", "1", "--out", "whole"});
    all_requests = take_requests();
    stopped = dasim(folder, command() + Words{"--threads", "1", "--checkpoint-every", "0"},
                    {"STOP_AT=" + std::to_string(request), "SIGNAL=" + std::to_string(signal)});
    take_requests();
  }

  static Words command() { return {"run", "r.toml", "--out", "out", "--resume"}; }
  [[nodiscard]] fs::path journal(const std::string& name) const {
    return folder / "out/.dasim-unfinished" / name;
  }
  [[nodiscard]] bool matches() const {
    return result_digests(folder / "out") == result_digests(folder / "whole");
  }

  int take_requests() const {  // NOLINT(*-nodiscard)
    const auto count = fs::exists(folder / "requests")
                           ? std::ranges::count(bytes_of(folder / "requests"), '\n')
                           : 0;
    fs::remove(folder / "requests");
    return static_cast<int>(count);
  }

  Scratch folder;
  int all_requests = 0;
  Outcome stopped;
};

TEST_CASE("After any signal, --resume repeats at most one cycle and gives the same bytes") {
  const auto [signal, request] = GENERATE(
      table<int, int>({{SIGKILL, 1}, {SIGKILL, 55}, {SIGKILL, 140}, {SIGTERM, 20}, {SIGINT, 100}}));
  const StoppedRun run(signal, request);
  CHECK(run.stopped.status == (signal == SIGKILL ? -1 : 3));
  CHECK_FALSE(fs::exists(run.folder / "out/summary.csv"));
  succeed(run.folder, StoppedRun::command() + Words{"--threads", "1"});
  CHECK(run.take_requests() <= run.all_requests - request + 2);
  CHECK(run.matches());
  succeed(run.folder, StoppedRun::command());
  CHECK(run.take_requests() == 0);
  CHECK(run.matches());
}

TEST_CASE("Damaged work is reported and done again, on any number of threads") {
  const StoppedRun run(SIGKILL, 140);
  const std::string name = GENERATE("tuning-0-1.checkpoint", "run-1-part-way.checkpoint",
                                    "cycles.csv.0.0", "states.nc.0.1");
  std::string bytes = bytes_of(run.journal(name));
  bytes.at(100) ^= 1;
  run.folder.write(run.journal(name), bytes);
  CHECK_THAT(succeed(run.folder, StoppedRun::command() + Words{"--threads", "3"}).err,
             mentions(name + " is damaged"));
  CHECK(run.matches());
}

TEST_CASE("Resuming refuses other inputs and a newer format, and keeps the work") {
  const StoppedRun run(SIGKILL, 100);
  CHECK_THAT(refusal(run.folder, StoppedRun::command() + set({"method.members=6"})),
             mentions("it had 'method.members=5' where it has 'method.members=6'"));
  const std::string script = bytes_of(run.folder / "watched.py");
  run.folder.write("watched.py", script + "\n");
  CHECK_THAT(refusal(run.folder, StoppedRun::command()), mentions("watched.py with checksum"));
  run.folder.write("watched.py", script);

  const fs::path inputs = run.journal("inputs.checkpoint");
  const std::string stored = bytes_of(inputs);
  REQUIRE(stored.starts_with("dasim checkpoint 2 "));
  run.folder.write(inputs, "dasim checkpoint 3 " + stored.substr(19));
  CHECK_THAT(refusal(run.folder, StoppedRun::command()), mentions("newer format"));
  run.folder.write(inputs, stored);
  fs::last_write_time(inputs, fs::last_write_time(inputs) - std::chrono::hours(1));
  CHECK_THAT(refusal(run.folder, {"run", "r.toml", "--out", "out"}), mentions("add --resume"));

  succeed(run.folder, StoppedRun::command() + Words{"--threads", "1"});
  CHECK(run.take_requests() < run.all_requests / 2);
  CHECK(run.matches());
}

TEST_CASE("A write that fails leaves the earlier results whole, and can be resumed") {
  const Scratch folder;
  const Words command =
      Words{"lorenz96", "benchmark", "--quick", "--out", "out"} + set({"output.figures=[]"});
  succeed(folder, command);
  const auto before = result_digests(folder / "out");
  const Words larger = command + set({"output.cycles=true"}) + Words{"--resume"};
  // The thread sanitizer would write a larger file of its own, if it found a folder for that.
  const Outcome outcome = run_program(
      folder, Words{"TMPDIR=none", "prlimit", "--fsize=100000", DASIM_PROGRAM} + larger);
  CHECK(outcome.status == 3);
  CHECK_THAT(outcome.err, mentions("make room"));
  auto after = result_digests(folder / "out");
  after.erase(".dasim-unfinished");
  CHECK(after == before);
  succeed(folder, larger);
  CHECK(rows_of(folder / "out/cycles.csv").size() == 5000);
}

TEST_CASE("One large case gives the same bytes on any number of threads") {
  const Scratch folder;
  const std::string method = GENERATE("letkf", "eakf", "lutkf", "enkf");
  folder.write("r.toml", R"(
    model = {name = "lorenz96", size = 6001, noise_variance = 0.01}
    initial.mean = 8
    observations = {variance = 1, stride = )" +
                             std::string(method == "enkf" ? "20" : "1") + R"(}
    run.cycles = 6
    output.figures = []
    method = [{localization = 4, inflation = 1.02, name = ")" +
                             method + "\"}]");
  for (const char* threads : {"1", "2", "5"}) {
    succeed(folder, {"run", "r.toml", "--threads", threads, "--out", threads},
            {"OMP_NUM_THREADS=5"});
    CHECK(result_digests(folder / threads) == result_digests(folder / "1"));
  }
}

}  // namespace
}  // namespace dasim::test
