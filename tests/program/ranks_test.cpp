#include <sstream>

#include "support/analysis.hpp"
#include "support/catch.hpp"
#include "support/results.hpp"

namespace dasim::test {
namespace {

#ifdef DASIM_HAS_MPI

Outcome on_ranks(const Scratch& folder, int ranks, const Words& arguments,
                 const Words& environment = {}) {
  return launch(folder, ranks, Words{DASIM_PROGRAM} + arguments, environment);
}

// How many states each rank has advanced.
std::map<int, int> take_work_by_rank(const Scratch& folder) {
  std::istringstream log(bytes_of(folder / "requests"));
  std::map<int, int> work;
  for (int rank = 0, states = 0; log >> rank >> states;) work[rank] += states;
  fs::remove(folder / "requests");
  return work;
}

TEST_CASE("Every kind of recipe gives the same bytes on 1, 2 and 3 ranks") {
  const Scratch folder;
  const Words command = GENERATE(Words{"lorenz96", "sung-priors"}, Words{"scalar-quadrature"},
                                 Words{"skewness-regression"},
                                 Words{"4dvar", "localization", "--retune"} +
                                     set({"tuning.cycles=120", "tuning.refinements=1"})) +
                        Words{"--quick"} + set({"output.figures=[]"});
  const std::string alone = succeed(folder, command + Words{"--out", "1"}).out;
  for (const int ranks : {2, 3}) {
    const Outcome outcome =
        on_ranks(folder, ranks, command + Words{"--out", std::to_string(ranks)});
    INFO(outcome.err);
    REQUIRE(outcome.status == 0);
    CHECK(outcome.out == alone);
    CHECK(result_digests(folder / std::to_string(ranks)) == result_digests(folder / "1"));
  }
}

TEST_CASE("Every rank works, on cases or else on the members of a slow model") {
  const Scratch folder;
  write_watched_model(folder);
  const std::string repeats = GENERATE("1", "2", "7");
  folder.write("r.toml", watched_recipe() +
                             "method = [{name = 'etkf', members = 12}]\nrun.repeats = " + repeats);
  succeed(folder, {"run", "r.toml", "--out", "alone"});
  const int all = take_work_by_rank(folder).at(0);
  REQUIRE(
      on_ranks(folder, 3, {"run", "r.toml", "--out", "out"}, {"SECONDS_PER_STATE=0.0005"}).status ==
      0);
  std::map<int, int> work = take_work_by_rank(folder);
  CHECK(work[0] + work[1] + work[2] == all);
  CHECK(std::min({work[0], work[1], work[2]}) >= all / 7);
  CHECK(result_digests(folder / "out") == result_digests(folder / "alone"));
}

TEST_CASE("An error on one rank ends all with its message, and other ranks can resume") {
  const Scratch folder;
  write_watched_model(folder);
  const std::string repeats = GENERATE("1", "5");
  folder.write("r.toml", watched_recipe() + "method = [{name = 'etkf'}]\nrun.repeats = " + repeats);
  const Words command = {"run", "r.toml", "--out", "out", "--resume"};
  const Outcome outcome =
      on_ranks(folder, 3, command, {std::string("FAIL_ON=") + GENERATE("0", "2")});
  CHECK(outcome.status == 3);
  CHECK_THAT(outcome.err, mentions("no licence on this machine"));
  CHECK(on_ranks(folder, 2, command).status == 0);
  succeed(folder, {"run", "r.toml", "--out", "alone"});
  CHECK(result_digests(folder / "out") == result_digests(folder / "alone"));
}

TEST_CASE("Under MPI, bad input and other commands are answered once") {
  const Scratch folder;
  const Outcome outcome = on_ranks(folder, 2, {"run", "absent.toml"});
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, mentions("absent.toml"));
  CHECK(on_ranks(folder, 2, {"list"}).out == succeed(folder, {"list"}).out);
}

#else

TEST_CASE("A build without MPI refuses to be one of several ranks") {
  const Scratch folder;
  CHECK_THAT(dasim(folder, {"list"}, {"OMPI_COMM_WORLD_SIZE=2"}).err, mentions("without MPI"));
}

#endif

}  // namespace
}  // namespace dasim::test
