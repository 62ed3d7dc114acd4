#include <array>
#include <bit>

#include "io/obs_seq/obs_seq.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace dasim::test {
namespace {

// Three observations of the values 1, 2 and 3, with two copies and two flags.
std::string three_records(const std::string& copies, const std::string& flag_names,
                          const Words& flags, const std::string& first = "1") {
  std::string text = fmt::format(
      "obs_sequence\nobs_type_definitions\n1\n1 T\nnum_copies: 2 num_qc: 2\nnum_obs: 3 "
      "max_num_obs: 3\n{}\n{}\nfirst: {} last: 3\n",
      copies, flag_names, first);
  for (int k = 1; k <= 3; ++k) {
    text += fmt::format(
        "OBS {0}\n-{0} {0}\n{1}\n-1 {2} -1\nobdef\nloc3d\n0 0 {0}\n3\nkind\n1\n0 150000\n1\n", k,
        flags.at(static_cast<std::size_t>(k) - 1), k < 3 ? k + 1 : -1);
  }
  return text;
}

std::vector<double> usable_values(const std::string& bytes) {
  const Scratch folder;
  std::vector<double> values;
  for (const ObservationRecord& record :
       ObsSeq(folder.write("obs_seq.out", bytes)).observation_file().records) {
    if (record.use == ObservationRecord::Use::assimilate) values.push_back(record.value);
  }
  return values;
}

TEST_CASE("The copy and the flag of an obs_seq file are chosen as DART's filter chooses them") {
  const Words flags = {"0 9", "7 0", "0 3.4"};
  CHECK(usable_values(three_records("truth\nobservations", "DART quality control\nData QC",
                                    flags)) == std::vector{2.0, 3.0});
  CHECK(usable_values(three_records("truth\nobservations", "one\nother", flags)) ==
        std::vector{1.0, 2.0, 3.0});
  CHECK_THROWS_WITH(usable_values(three_records("truth\nprior ensemble mean", "one\nother", flags)),
                    mentions("no copy with 'observation'"));
  CHECK(usable_values(three_records("truth\nobservations", "one\nother", flags, "2")) ==
        std::vector{2.0, 3.0});
}

template <typename Real>
std::string binary_with(const Words& after_type) {
  const auto bytes = [](auto number) {
    const auto own = std::bit_cast<std::array<char, sizeof number>>(number);
    return std::string(own.begin(), own.end());
  };
  std::string file;
  for (const std::string& record :
       Words{"obs_sequence", "obs_type_definitions", bytes(1), bytes(5) + "GPSRO   ",
             bytes(1) + bytes(0) + bytes(1) + bytes(1), "observation", bytes(1) + bytes(1),
             bytes(Real{5}), bytes(-1) + bytes(-1) + bytes(-1),
             bytes(Real{1}) + bytes(Real{0}) + bytes(Real{750}) + bytes(2), bytes(5)} +
           after_type + Words{bytes(0) + bytes(150000), bytes(Real{4})}) {
    file +=
        bytes(static_cast<int>(record.size())) + record + bytes(static_cast<int>(record.size()));
  }
  return file;
}

TEST_CASE(
    "A binary obs_seq file may have short reals and predictions, and metadata are refused by "
    "type") {
  const Scratch folder;
  const auto pair = std::bit_cast<std::array<char, 8>>(std::array{2, -123});
  const auto members = std::bit_cast<std::array<char, 8>>(std::array{1.5F, 2.5F});
  const ObsSeq sequence(folder.write(
      "a", binary_with<float>({{pair.begin(), pair.end()}, {members.begin(), members.end()}})));
  const ObservationRecord record = sequence.observation_file().records.at(0);
  CHECK(record.value == 5);
  CHECK(record.variance == 4);
  CHECK(record.heights.at(0).value == 750);
  CHECK(record.predicted == std::vector{1.5, 2.5});
  CHECK_THROWS_WITH(ObsSeq(folder.write("b", binary_with<double>({"gpsroref    "}))),
                    mentions("GPSRO") && mentions("metadata"));
}

}  // namespace
}  // namespace dasim::test
