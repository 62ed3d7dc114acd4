#include <array>
#include <bit>

#include "io/obs_seq/obs_seq.hpp"
#include "support/catch.hpp"
#include "support/netcdf.hpp"
#include "support/program.hpp"

namespace dasim::test {
namespace {

fs::path dart_file(const std::string& name) {
  return fs::path(DASIM_ROOT) / "tests/data/dart" / name;
}

Words dart_analysis(const fs::path& ensemble, const fs::path& observations) {
  return Words{"analyze",    "--ensemble", ensemble, "--observations",
               observations, "--out",      "out.nc"} +
         set({"period=1"});
}

TEST_CASE("dasim analyze gives DART's output from DART's files") {
  const auto [name, keys] = GENERATE(table<std::string, Words>(
      {{"plain", {"localization=0.12"}},
       {"plain_identity", {"localization=0.15"}},
       {"fixed_inflation", {"localization=0.12", "inflation=1.1", "inflation_stage=prior"}},
       {"adaptive_flavor2",
        {"localization=0.12", "adaptive_inflation=gaussian", "adaptive_std_min=0.1"}},
       {"adaptive_flavor5",
        {"localization=0.12", "adaptive_inflation=inverse-gamma", "adaptive_std_min=0.1",
         "adaptive_min=0"}}}));
  const Words method =
      GENERATE(Words{"--method", "eakf"}, Words{"--method", "eaqf", "--set", "damping=0"});
  INFO(name << ", " << method[1]);
  const Scratch folder;
  succeed(folder,
          dart_analysis(dart_file(name) / "filter_input.nc", dart_file(name) / "obs_seq.out") +
              method + set(keys));
  for (const std::string& variable :
       name.starts_with("adaptive") ? Words{"state", "state_priorinf_mean", "state_priorinf_sd"}
                                    : Words{"state"}) {
    CHECK(distance(stored_values(folder, "out.nc", variable),
                   stored_values(folder, dart_file(name) / "filter_output.nc", variable)) < 1e-10);
  }
}

// The file's copies, a column for each observation.
arma::mat copies_in(const fs::path& path) {
  const ObsSeq sequence(path);
  arma::mat all;
  for (const auto& seen : sequence.observations) {
    all = arma::join_rows(all, arma::join_cols(arma::vec(seen.values), arma::vec(seen.flags)));
  }
  return all;
}

TEST_CASE("dasim analyze writes the obs_seq.final that DART writes") {
  const Scratch folder;
  succeed(folder, dart_analysis(dart_file("fixed_inflation/filter_input.nc"),
                                dart_file("fixed_inflation/obs_seq.out")) +
                      Words{"--method", "eakf", "--diagnostics", "obs_seq.final"} +
                      set({"localization=0.12", "inflation=1.1", "inflation_stage=prior"}));
  const fs::path expected = dart_file("fixed_inflation/obs_seq.final");
  CHECK(distance(copies_in(folder / "obs_seq.final"), copies_in(expected)) < 1e-10);
  CHECK(ObsSeq(folder / "obs_seq.final").value_names == ObsSeq(expected).value_names);
  CHECK(ObsSeq(folder / "obs_seq.final").flag_names == ObsSeq(expected).flag_names);
}

TEST_CASE("DART's 1-D locations are fractions of the ring, whatever its period") {
  const Scratch folder;
  const arma::mat members =
      arma::reshape(stored_values(folder, dart_file("plain/filter_input.nc"), "state"), 40, 20).t();
  members.save(arma::csv_name((folder / "in.csv").string()));
  const Words keys = GENERATE(Words{"localization=0.12"}, Words{"localization=4.8", "period=40"});
  succeed(folder, Words{"analyze", "--ensemble", "in.csv", "--observations",
                        dart_file("plain/obs_seq.out"), "--method", "eakf", "--out", "out.csv"} +
                      set(keys));
  CHECK(distance(arma::vectorise(load(folder / "out.csv").t()),
                 stored_values(folder, dart_file("plain/filter_output.nc"), "state")) < 1e-10);
}

std::string inspected(const std::string& text, const std::string& name) {
  const std::size_t start = text.find_first_not_of(' ', text.find(name + "  ") + name.size());
  return text.substr(start, text.find('\n', start) - start);
}

// These files may not be passed on. A test below inspects small ones of the same kinds.
TEST_CASE("dasim inspect agrees with what is known of DART's samples") {
  const fs::path expected = shared_file("peers/dart/obs_seq_samples/expected.csv");
  if (expected.empty()) return;
  const Scratch folder;
  for (const Row& row : rows_of(expected)) {
    const std::string text =
        succeed(folder, {"inspect", expected.parent_path() / row.at("file")}).out;
    INFO(text);
    CHECK(inspected(text, "format").ends_with(row.at("encoding")));
    CHECK(inspected(text, "header") == row.at("header"));
    CHECK(inspected(text, "location") == row.at("location"));
    CHECK(inspected(text, "copies").starts_with(row.at("num_copies")));
    CHECK(inspected(text, "quality flags").starts_with(row.at("num_qc")));
    CHECK(inspected(text, "observations") == row.at("count"));
    CHECK(inspected(text, "first keys") == row.at("first_keys"));
    for (const std::string end : {"first", "last"}) {
      CHECK(inspected(text, end + " time") ==
            fmt::format("{} days {} seconds", row.at(end + "_days"), row.at(end + "_seconds")));
    }
    CHECK_THAT(std::stod(inspected(text, "mean error variance")),
               WithinRel(number(row, "mean_error_variance"), 1e-12));
    if (row.at("mean_value").empty()) {
      CHECK(inspected(text, "mean value") == "none");
    } else {
      CHECK_THAT(std::stod(inspected(text, "mean value")),
                 WithinRel(number(row, "mean_value"), 1e-12));
    }
  }
}

// Two observations at 10 E on the equator and 750 hPa, the second of which comes first and is
// flagged.
const char* const sounding = R"(obs_sequence
obs_kind_definitions
 1
 5 RADIOSONDE_TEMPERATURE
 num_copies: 1 num_qc: 1
 num_obs: 2 max_num_obs: 2
observation
Data QC
 first: 2 last: 1
 OBS 1
 0.5D+01
 0
 2 -1 -1
obdef
loc3d
 0.17453292519943295 0 7.5E+004 2
kind
 5
a line of the type's own
 0 150000
 4.0
 OBS 2
 99
 15
 -1 1 -1
obdef
loc3d
 0.17453292519943295 0 75000 2
kind
 5
 0 150000
 4.0
)";

std::string big_endian_sounding() {
  const auto bytes = [](auto number) {
    const auto own = std::bit_cast<std::array<char, sizeof number>>(number);
    return std::endian::native == std::endian::big ? std::string(own.begin(), own.end())
                                                   : std::string(own.rbegin(), own.rend());
  };
  std::string file;
  for (const std::string& record :
       Words{"obs_sequence", "obs_type_definitions", bytes(1),
             bytes(5) + "RADIOSONDE_TEMPERATURE   ", bytes(1) + bytes(0) + bytes(1) + bytes(1),
             "observation  ", bytes(1) + bytes(1), bytes(5.0), bytes(-1) + bytes(-1) + bytes(-1),
             bytes(0.17453292519943295) + bytes(0.0) + bytes(75000.0) + bytes(2), bytes(5),
             bytes(0) + bytes(150000), bytes(4.0)}) {
    file +=
        bytes(static_cast<int>(record.size())) + record + bytes(static_cast<int>(record.size()));
  }
  return file;
}

TEST_CASE("dasim inspect follows the links of an obs_seq file, as text or binary") {
  const Scratch folder;
  const std::string text = succeed(folder, {"inspect", folder.write("a", sounding)}).out;
  const std::string binary =
      succeed(folder, {"inspect", folder.write("b", big_endian_sounding())}).out;
  for (const auto& [name, in_text, in_binary] : std::vector<std::array<std::string, 3>>{
           {"format", "DART obs_seq, ascii", "DART obs_seq, binary"},
           {"header", "obs_kind_definitions", "obs_type_definitions"},
           {"location", "loc3d", "loc3d"},
           {"quality flags", "1 (Data QC)", "0"},
           {"observations", "2", "1"},
           {"first keys", "2 1", "1"},
           {"last time", "150000 days 0 seconds", "150000 days 0 seconds"},
           {"mean value", "52", "5"},
           {"mean error variance", "4", "4"}}) {
    CHECK(inspected(text, name) == in_text);
    CHECK(inspected(binary, name) == in_binary);
  }
}

// Halfway between the levels the members are -1, 0 and 1, so y = 5 with variance 4 moves their mean
// by 1.
TEST_CASE("An obs_seq file on the globe is converted to the grid's units, as text or binary") {
  const Scratch folder;
  const std::string grid = R"(dimensions: member = 3; p = 2; lat = 1; lon = 1;
    variables: double p(p), lat(lat), lon(lon), T(member, p, lat, lon); p:units = "{}"; p:axis = "Z";
    data: p = 1000, 500; lat = 0; lon = 10; T = -2, 0, 0, 0, 2, 0;)";
  make_netcdf(folder, "in.nc", fmt::format(fmt::runtime(grid), "hPa"));
  folder.write("seen", GENERATE(std::string(sounding), big_endian_sounding()));
  const Words command = {"analyze",  "--ensemble", "in.nc", "--observations", "seen",
                         "--method", "etkf",       "--out", "out.nc"};
  const Words mapped = command + set({"types.RADIOSONDE_TEMPERATURE=T"});
  CHECK_THAT(succeed(folder, mapped).out, mentions("1 used"));
  CHECK_THAT(arma::mean(stored_values(folder, "out.nc", "T")), WithinAbs(1, 1e-12));
  CHECK_THAT(succeed(folder, command + set({"types.RADIOSONDE_TEMPERATURE="})).out,
             mentions("0 used"));
  CHECK_THAT(refusal(folder, command), mentions("--set types.RADIOSONDE_TEMPERATURE=NAME"));
  make_netcdf(folder, "in.nc", fmt::format(fmt::runtime(grid), "m"));
  CHECK_THAT(refusal(folder, mapped), mentions("height is in Pa"));
}

TEST_CASE("A damaged obs_seq file is refused where it goes wrong") {
  const auto [from, to, message] = GENERATE(table<std::string, std::string, std::string>(
      {{"num_obs: 2", "num_obs: 2147483648", "seen:32: the file ends here"},
       {"first: 2 last: 1", "first: 1 last: 2", "its links reach 1 of its 2"},
       {" -1 1 -1", " -1 2 -1", "its links reach 1 of its 2"},
       {"loc3d", "loc3a", "seen:15: only loc1d and loc3d"},
       {"0.5D+01", "*****", "seen:11: expected a value"}}));
  const Scratch folder;
  std::string text = sounding;
  folder.write("seen", text.replace(text.find(from), from.size(), to));
  CHECK_THAT(refusal(folder, {"inspect", "seen"}), mentions(message));
  folder.write("seen", big_endian_sounding().substr(0, 200));
  CHECK_THAT(refusal(folder, {"inspect", "seen"}), mentions("the file ends here"));
}

}  // namespace
}  // namespace dasim::test
