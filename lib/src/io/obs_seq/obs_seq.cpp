#include "io/obs_seq/obs_seq.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>

#include "core/files.hpp"
#include "core/no_value.hpp"
#include "core/text.hpp"
#include "io/text_file.hpp"

namespace dasim {
namespace {

constexpr std::string_view opening_word = "obs_sequence";
constexpr double worst_usable_flag = 3;

bool is_binary_sequence(std::string_view start) {
  return start.size() >= 16 && start.substr(4, 12) == opening_word &&
         (start[0] == 12 || start[3] == 12);
}

// The text form. Words between the numbers of a line, such as "num_copies:", are labels.
class TextRecords {
 public:
  TextRecords(std::string source, std::string text)
      : source_(std::move(source)), text_(std::move(text)), rest_(text_) {}

  [[noreturn]] void refuse(const std::string& reason) const {
    throw InputError({source_, line_}, reason);
  }
  [[nodiscard]] std::size_t line() const { return line_; }

  std::string name() {
    if (rest_.empty()) refuse("the file ends here, before all that its header announces");
    const std::string_view line = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
    ++line_;
    return std::string(trim(line));
  }

  std::vector<double> reals(std::size_t count, const char* what) {
    return numbers_in(name(), count, what);
  }

  std::vector<long> integers(std::size_t count, const char* what) {
    return whole(reals(count, what), what);
  }

  std::pair<long, std::string> type() {
    const std::string line = name();
    const auto words = split_words(line, " \t");
    if (words.size() != 2) refuse("expected the number and the name of a type");
    return {whole(numbers_in(words[0], 1, "a type's number"), "a type's number")[0],
            std::string(words[1])};
  }

  std::vector<long> counts() {
    std::vector<long> copies = integers(2, "num_copies and num_qc");
    copies.push_back(integers(2, "num_obs and max_num_obs")[0]);
    return copies;
  }

  void open_observation() {
    const std::string line = name();
    if (!line.starts_with("OBS")) {
      refuse(fmt::format("expected OBS, not '{}'", shortened(line, 40)));
    }
  }

  std::vector<double> location() {
    if (name() != "obdef") refuse("expected obdef");
    const std::string kind = name();
    if (kind != "loc1d" && kind != "loc3d") {
      refuse(fmt::format("only loc1d and loc3d can be read, not '{}'", shortened(kind, 40)));
    }
    std::vector<double> numbers = reals(kind == "loc1d" ? 1 : 4, "a location");
    if (name() != "kind") refuse("expected kind");
    return numbers;
  }

  // Some observation types put extra lines before the last two of a record (time and variance).
  void skip_metadata() {
    std::vector<std::string_view> starts;
    std::size_t filled = 0;
    for (std::string_view rest = rest_; !rest.empty();) {
      const std::string_view line = rest.substr(0, rest.find('\n'));
      if (trim(line).starts_with("OBS ")) break;
      starts.push_back(rest);
      if (!trim(line).empty()) filled = starts.size();
      rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    }
    if (filled <= 2) return;
    rest_ = starts[filled - 2];
    line_ += filled - 2;
  }

 private:
  [[nodiscard]] std::vector<double> numbers_in(std::string_view line, std::size_t count,
                                               const char* what) const {
    std::vector<double> numbers;
    for (const std::string_view word : split_words(line, " \t,:")) {
      if (const std::optional<double> number = parse_real(word)) numbers.push_back(*number);
    }
    if (numbers.size() != count) {
      refuse(fmt::format("expected {}, not '{}'", what, shortened(line, 60)));
    }
    return numbers;
  }

  [[nodiscard]] std::vector<long> whole(const std::vector<double>& numbers,
                                        const char* what) const {
    std::vector<long> integers;
    for (const double number : numbers) {
      if (number != std::round(number) || std::abs(number) > 1e15) {
        refuse(fmt::format("expected whole numbers for {}", what));
      }
      integers.push_back(std::lround(number));
    }
    return integers;
  }

  std::string source_;
  std::string text_;
  std::string_view rest_;
  std::size_t line_ = 0;
};

// Fortran records, each framed by its length, in either byte order.
class BinaryRecords {
 public:
  BinaryRecords(std::string source, std::string bytes)
      : source_(std::move(source)),
        bytes_(std::move(bytes)),
        rest_(bytes_),
        swapped_((bytes_[0] == 0) != (std::endian::native == std::endian::big)) {}

  [[noreturn]] void refuse(const std::string& reason) const {
    throw InputError(Origin{source_},
                     fmt::format("at byte {}: {}", bytes_.size() - rest_.size(), reason));
  }
  [[nodiscard]] static std::size_t line() { return 0; }

  std::string name() { return std::string(trim(record())); }

  std::vector<double> reals(std::size_t count, const char* what) {
    return numbers<double, double>(count, what);
  }
  std::vector<long> integers(std::size_t count, const char* what) {
    return numbers<std::int32_t, long>(count, what);
  }

  std::pair<long, std::string> type() {
    const std::string_view bytes = record();
    if (bytes.size() <= 4) refuse("expected the number and the name of a type");
    return {decode<std::int32_t>(bytes), std::string(trim(bytes.substr(4)))};
  }

  std::vector<long> counts() {
    return integers(4, "the numbers of copies, flags and observations");
  }
  static void open_observation() {}
  static void skip_metadata() {}

  std::vector<double> location() {
    const std::string_view bytes = record();
    if (bytes.size() == 8) return {decode<double>(bytes)};
    if (bytes.size() != 28) refuse("expected a location in one or three dimensions");
    return {decode<double>(bytes), decode<double>(bytes.substr(8)),
            decode<double>(bytes.substr(16)),
            static_cast<double>(decode<std::int32_t>(bytes.substr(24)))};
  }

 private:
  template <typename Number>
  [[nodiscard]] Number decode(std::string_view bytes) const {
    std::array<char, sizeof(Number)> own{};
    std::copy_n(bytes.begin(), own.size(), own.begin());
    if (swapped_) std::ranges::reverse(own);
    return std::bit_cast<Number>(own);
  }

  template <typename Stored, typename Number>
  std::vector<Number> numbers(std::size_t count, const char* what) {
    const std::string_view bytes = record();
    if (bytes.size() != count * sizeof(Stored)) {
      refuse(fmt::format("expected {}; DART can convert the file to text", what));
    }
    std::vector<Number> values(count);
    for (std::size_t i = 0; i < count; ++i) {
      values[i] = decode<Stored>(bytes.substr(i * sizeof(Stored)));
    }
    return values;
  }

  std::string_view record() {
    const std::size_t size = rest_.size() < 8 ? 0 : decode<std::uint32_t>(rest_);
    if (rest_.size() < size + 8) refuse("the file ends here, before all that its header announces");
    if (decode<std::uint32_t>(rest_.substr(4 + size)) != size) refuse("a record is damaged");
    const std::string_view bytes = rest_.substr(4, size);
    rest_.remove_prefix(size + 8);
    return bytes;
  }

  std::string source_;
  std::string bytes_;
  std::string_view rest_;
  bool swapped_;
};

template <typename Records>
ObsSeq::Observation read_observation(Records& records, const ObsSeq& sequence) {
  records.open_observation();
  ObsSeq::Observation observation{.line = records.line()};
  for (std::size_t i = 0; i < sequence.value_names.size(); ++i) {
    observation.values.push_back(records.reals(1, "a value")[0]);
  }
  for (std::size_t i = 0; i < sequence.flag_names.size(); ++i) {
    observation.flags.push_back(records.reals(1, "a flag")[0]);
  }
  observation.next = records.integers(3, "the links of the list")[1];
  observation.location = records.location();
  observation.type = records.integers(1, "a type")[0];
  records.skip_metadata();
  const std::vector<long> time = records.integers(2, "seconds and days");
  observation.seconds = time[0];
  observation.days = time[1];
  observation.variance = records.reals(1, "a variance")[0];
  return observation;
}

// No memory is reserved from the counts in the header, because they may be wrong.
template <typename Records>
void read_sequence(Records records, ObsSeq& sequence) {
  if (records.name() != opening_word) records.refuse("expected obs_sequence");
  sequence.header = records.name();
  if (sequence.header != "obs_type_definitions" && sequence.header != "obs_kind_definitions") {
    records.refuse("expected obs_type_definitions or obs_kind_definitions");
  }
  for (long i = records.integers(1, "the number of types")[0]; i > 0; --i) {
    sequence.types.insert(records.type());
  }
  const std::vector<long> counts = records.counts();
  for (long i = 0; i < counts[0]; ++i) sequence.value_names.push_back(records.name());
  for (long i = 0; i < counts[1]; ++i) sequence.flag_names.push_back(records.name());
  long key = records.integers(2, "the first and last keys")[0];
  std::vector<ObsSeq::Observation> stored;
  while (std::ssize(stored) < counts[2]) stored.push_back(read_observation(records, sequence));

  while (key > 0 && key <= std::ssize(stored) &&
         stored[static_cast<std::size_t>(key) - 1].key == 0) {
    ObsSeq::Observation& observation = stored[static_cast<std::size_t>(key) - 1];
    observation.key = key;
    key = observation.next;
    sequence.observations.push_back(observation);
  }
  if (sequence.observations.size() != stored.size()) {
    throw InputError(Origin{sequence.source},
                     fmt::format("its links reach {} of its {}", sequence.observations.size(),
                                 counted(stored.size(), "observation")));
  }
}

// DART's vertical codes: 2 is pressure, 3 height, and below 0 (surface or undefined) no level.
void place(const std::vector<double>& location, ObservationRecord& record) {
  if (location.size() == 1) {
    record.place[0] = location[0];
    return;
  }
  constexpr double degrees = 180 / std::numbers::pi;
  record.place = {degrees * location[0], degrees * location[1],
                  location[3] > 0 ? location[2] : no_value};
  record.vertical_unit = "level";
  if (location[3] == 2) record.vertical_unit = "Pa";
  if (location[3] == 3) record.vertical_unit = "m";
}

}  // namespace

bool ObsSeq::recognizes(const std::filesystem::path& path) {
  std::string start = first_bytes(path, 200);
  if (is_binary_sequence(start)) return true;
  std::erase_if(start, [](char c) { return c <= ' ' || c > '~'; });  // Also any byte-order mark.
  return start.starts_with(opening_word);
}

ObsSeq::ObsSeq(const std::filesystem::path& path)
    : source(path.string()), binary(is_binary_sequence(first_bytes(path, 16))) {
  if (binary) {
    read_sequence(BinaryRecords(source, read_file(path)), *this);
  } else {
    read_sequence(TextRecords(source, read_text_file(path)), *this);
  }
}

ObservationFile ObsSeq::observation_file() const {
  if (value_names.empty() || observations.empty()) {
    throw InputError(Origin{source},
                     "holds no observed values; DART's perfect_model_obs makes them");
  }
  const auto named = std::ranges::find_if(value_names, [](const std::string& name) {
    return lowercase(name).find("observation") != std::string::npos;
  });
  const auto copy =
      static_cast<std::size_t>(named == value_names.end() ? 0 : named - value_names.begin());
  ObservationFile file{.source = source};
  for (const Observation& seen : observations) {
    ObservationRecord record{
        .variance = seen.variance,
        .time = static_cast<double>(seen.days) + (static_cast<double>(seen.seconds) / 86400),
        .line = seen.line};
    const bool usable = seen.values[copy] != missing_value &&
                        (seen.flags.empty() || seen.flags[0] <= worst_usable_flag);
    if (usable) record.value = seen.values[copy];
    if (usable &&
        (seen.variance <= 0 || !std::isfinite(seen.variance) || std::isinf(record.value))) {
      throw InputError(
          {source, seen.line},
          fmt::format("observation {} needs a finite value and a variance above 0", seen.key));
    }
    if (seen.type < 0) {
      record.index = static_cast<double>(-seen.type - 1);
    } else {
      record.variable = types.contains(seen.type) ? types.at(seen.type) : std::to_string(seen.type);
    }
    place(seen.location, record);
    file.records.push_back(std::move(record));
  }
  return file;
}

}  // namespace dasim
