#include <fmt/ranges.h>
#include <cstdlib>
#include <iostream>

#include "parallel/blas.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace dasim::test {
namespace {

// A sanitizer's own reservations would exceed any cap.
bool can_cap() {
  return std::getenv("ASAN_OPTIONS") == nullptr && std::getenv("TSAN_OPTIONS") == nullptr;
}

std::string capped_refusal(const Scratch& folder, const Words& arguments) {
  const Words cap = can_cap() ? Words{"prlimit", "--as=1000000000"} : Words{};
  const Outcome outcome =
      run_program(folder, Words{"OPENBLAS_NUM_THREADS=1"} + cap + Words{DASIM_PROGRAM} + arguments);
  return outcome.status == 2 ? outcome.err : fmt::format("(exit status {})", outcome.status);
}

std::string repeated(const std::string& text, std::size_t count) {
  return fmt::format("{}", fmt::join(Words(count, text), ""));
}

const char* const small_recipe =
    "model.name = 'lorenz96'\nobservations.variance = 1\n[[method]]\nname = 'etkf'\n";

TEST_CASE("A recipe that asks for too much is refused before it takes the memory") {
  const Scratch folder;
  folder.write("r.toml", small_recipe);
  const std::string thousand = fmt::format("[{}]", fmt::join(arma::regspace(2, 1001), ","));
  const std::vector<std::pair<Words, std::string>> cases = {
      {{"method.members=1e12"}, "'method.members' must be a whole number"},
      {{"method.members=1e7", "model.size=1e5"}, "'method.members' needs at least 2.4e+04 GB"},
      {{"method.name=agr2", "method.rank=1e5", "model.size=1e6"}, "'method.rank' needs at least"},

      {{"method.name=ienks", "method.members=32767", "model.size=4"}, "LAPACK allows 32766"},
      {{"method.name=es-mda", "method.members=32767", "model.size=4"}, "LAPACK allows 32766"},
      {{"method.name=ekf", "model.size=1e6"}, "n x n matrices"},
      {{"method.name=ensrf", "method.localization=2", "model.size=1e6"}, "use letkf or eakf"},
      {{"method.name=enkf", "method.localization=2", "model.size=1e6"}, "use letkf or eakf"},
      {{"model.size=1e9"}, "'model.size' needs at least"},
      {{"model.name=boussinesq", "model.nx=1e5", "model.nz=1e4"}, "'model.nx' needs at least"},
      {{"climatology.samples=1e8", "climatology.every=1", "model.size=1e5"},
       "'climatology.samples' needs at least"},
      {{"method.members=" + thousand, "method.inflation=" + thousand, "model.forcing=" + thousand},
       "1e+09 cases"},
      {{"method.inflation=" + thousand, "run.repeats=1e6"}, "1e+09 runs"}};
  for (const auto& one : cases) {
    CHECK_THAT(capped_refusal(folder, Words{"run", "r.toml"} + set(one.first)),
               mentions(one.second));
  }
  if (!can_cap()) return;  // A large machine has room for the next two.
  for (const Words& keys : {Words{"method.name=es-mda", "method.localization=2", "model.size=1e4"},
                            Words{"method.name=ienks", "model.size=4"}}) {
    CHECK_THAT(
        capped_refusal(folder, Words{"run", "r.toml"} + set(keys) + set({"method.members=2e4"})),
        mentions("'method.members' needs at least"));
  }
}

TEST_CASE("Under a tight ulimit a run is refused or uses fewer threads, and never hangs") {
  if (!can_cap() || blas_description().find("USE_OPENMP") != std::string::npos) {
    std::cout << "SKIPPED, because a sanitizer or this BLAS takes its memory before main\n";
    return;
  }
  const Scratch folder;
  folder.write("r.toml", small_recipe);
  const auto under = [&](int megabytes, const Words& arguments) {
    return run_program(folder, Words{"OPENBLAS_NUM_THREADS=2", "timeout", "20", "prlimit",
                                     fmt::format("--as={}000000", megabytes), DASIM_PROGRAM} +
                                   arguments);
  };
  const Words run = Words{"run", "r.toml", "--threads", "8"} +
                    set({"run.repeats=8", "run.cycles=100", "output.figures=[]"});
  for (int megabytes = 250; megabytes <= 450; megabytes += 25) {
    const int status = under(megabytes, run).status;
    CHECK(std::clamp(status, 0, 3) == status);  // Neither a signal nor the timeout.
  }
  CHECK(under(700, run).status == 0);
  // The programs that it starts get the user's setting.
  under(700, Words{"run", "r.toml"} +
                 set({"model.name=command", "model.size=2",
                      "model.command=['sh', '-c', 'echo $OPENBLAS_NUM_THREADS > seen']"}));
  CHECK(bytes_of(folder / "seen") == "2\n");
}

TEST_CASE("A recipe file that is too large or too deep is refused") {
  const Scratch folder;
  std::string keys;
  for (int i = 0; i < 2000; ++i) keys += fmt::format("k{} = 1\n", i);
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"x = " + repeated("[", 100000), "nested"},
      {repeated("a.", 100000) + "a = 1", "r.toml:5: a key may have at most 32 parts"},
      {"[" + repeated("'a'.", 100000) + "a]", "r.toml:5: a key may have at most 32 parts"},
      {keys, "at most 1000 keys"},
      {repeated("[[method]]\nname = 'etkf'\n", 2000), "at most 1000 methods"}};
  for (const auto& one : cases) {
    folder.write("r.toml", small_recipe + one.first);
    CHECK_THAT(capped_refusal(folder, {"run", "r.toml"}), mentions(one.second));
  }
  folder.write("r.toml",
               small_recipe + ("label = 'x" + repeated(".", 99) + "' # " + repeated(".", 99)));
  succeed(folder, {"run", "r.toml", "--dry-run"});
  fs::resize_file(folder / "r.toml", 33'000'000);
  CHECK_THAT(capped_refusal(folder, {"run", "r.toml"}), mentions("larger than 32 MB"));
}

TEST_CASE("A data file that is too large, or claims to be, is refused") {
  const Scratch folder;
  fs::resize_file(folder.write("y.csv", "index,value\n"), 2'100'000'000);
  CHECK_THAT(capped_refusal(folder, {"inspect", "y.csv"}), mentions("larger than 2000 MB"));
  for (const char* counts :
       {"1 num_qc: 0\nnum_obs: 2147483648", "2147483648 num_qc: 0\nnum_obs: 1"}) {
    folder.write("obs_seq", fmt::format("obs_sequence\nobs_type_definitions\n0\nnum_copies: {} "
                                        "max_num_obs: 2147483648\nobservations\nfirst: 1 last: 1\n",
                                        counts));
    CHECK_THAT(capped_refusal(folder, {"inspect", "obs_seq"}),
               mentions("before all that its header announces"));
  }
  if (!can_cap()) return;  // Without the cap, one member at a time fits.
  folder.write("x.cdl",
               "netcdf x { dimensions: member = 100000; i = 100000000; variables: double x(member, "
               "i); x:_ChunkSizes = 1, 1000; }");
  REQUIRE(run_program(folder, {"ncgen", "-k", "nc4", "-o", "x.nc", "x.cdl"}).status == 0);
  CHECK_THAT(capped_refusal(folder, {"forecast", "--ensemble", "x.nc", "--model", "lorenz96",
                                     "--steps", "1", "--out", "y.nc"}),
             mentions("GB of memory"));
}

TEST_CASE("A classic netCDF file is refused if its header has a count that cannot be") {
  const Scratch folder;
  folder.write("x.cdl", "netcdf x { dimensions: i = 2; variables: double x(i); x:a = 1; }");
  REQUIRE(run_program(folder, {"ncgen", "-k", "classic", "-o", "x.nc", "x.cdl"}).status == 0);
  const std::string whole = bytes_of(folder / "x.nc");
  // The offsets are of the highest byte of each count, by the format's grammar.
  const std::vector<std::pair<std::size_t, std::string>> cases = {{16, "length of a name"},
                                                                  {52, "number of dimensions"},
                                                                  {76, "code of a type"},
                                                                  {80, "shorter than its header"}};
  for (const auto& [offset, message] : cases) {
    folder.write("x.nc", std::string(whole).replace(offset, 1, "\x7f"));
    CHECK_THAT(capped_refusal(folder, {"inspect", "x.nc"}), mentions(message));
  }
}

}  // namespace
}  // namespace dasim::test
