#include "io/obs_seq/records.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "core/text.hpp"

namespace dasim {
namespace {

constexpr const char* early_end = "the file ends here, before all that its header announces";

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

}  // namespace

TextRecords::TextRecords(std::string source, std::string text)
    : source_(std::move(source)), text_(std::move(text)), rest_(text_) {}

void TextRecords::refuse(const std::string& reason) const {
  throw InputError({source_, line_}, reason);
}

std::string TextRecords::name() {
  if (rest_.empty()) refuse(early_end);
  rest_of_line_ = {};
  ++line_;
  return std::string(trim(take_line(rest_)));
}

std::string_view TextRecords::word() {
  constexpr std::string_view blanks = " \t,";
  while (rest_of_line_.find_first_not_of(blanks) == std::string_view::npos) {
    if (rest_.empty()) refuse(early_end);
    rest_of_line_ = take_line(rest_);
    ++line_;
  }
  rest_of_line_.remove_prefix(rest_of_line_.find_first_not_of(blanks));
  const std::size_t end = rest_of_line_.find_first_of(" \t,:");
  const bool label = end != std::string_view::npos && rest_of_line_[end] == ':';
  const std::string_view found = rest_of_line_.substr(0, label ? end + 1 : end);
  rest_of_line_.remove_prefix(found.size());
  return found;
}

std::vector<double> TextRecords::reals(std::size_t count, const char* what) {
  std::vector<double> numbers;
  while (numbers.size() < count) {
    const std::string_view next = word();
    if (next.ends_with(':')) continue;
    const std::optional<double> number = parse_real(next);
    if (!number) refuse(fmt::format("expected {}, not '{}'", what, shortened(next, 60)));
    numbers.push_back(*number);
  }
  return numbers;
}

std::vector<long> TextRecords::integers(std::size_t count, const char* what) {
  std::vector<long> whole;
  for (const double number : reals(count, what)) {
    if (number != std::round(number) || std::abs(number) > 1e15) {
      refuse(fmt::format("expected whole numbers for {}", what));
    }
    whole.push_back(std::lround(number));
  }
  return whole;
}

std::pair<long, std::string> TextRecords::type() {
  const long number = integers(1, "a type's number")[0];
  return {number, std::string(word())};
}

std::size_t TextRecords::open_observation() {
  const std::string_view first = word();
  if (!first.starts_with("OBS")) {
    refuse(fmt::format("expected OBS, not '{}'", shortened(first, 40)));
  }
  rest_of_line_ = {};
  return line_;
}

std::vector<double> TextRecords::location(std::string& kind) {
  static const std::map<std::string, std::size_t, std::less<>> sizes = {
      {"loc1d", 1}, {"loc2D", 2}, {"loc2s", 2}, {"loc3Dxyz", 3}, {"loc3d", 4}};
  if (word() != "obdef") refuse("expected obdef");
  const std::string_view own = word();
  const auto size = sizes.find(own);
  if (size == sizes.end()) {
    refuse(fmt::format("only loc1d and loc3d, loc2D, loc2s and loc3Dxyz can be read, not '{}'",
                       shortened(own, 40)));
  }
  if (!kind.empty() && kind != own) refuse(fmt::format("expected {}, as before", kind));
  kind = own;
  std::vector<double> numbers = reals(size->second, "a location");
  if (word() != "kind") refuse("expected kind");
  return numbers;
}

// Only the type's own code knows the length of its metadata. They end before the predictions, or
// else before the record's last three numbers.
void TextRecords::finish(ObsSeq::Observation& observation, const std::string& /*type*/) {
  std::vector<std::string_view> lines;
  for (std::string_view rest = rest_;
       !rest.empty() && !trim(rest.substr(0, 80)).starts_with("OBS ");) {
    lines.push_back(take_line(rest));
  }
  auto end = std::ranges::find_if(
      lines, [](std::string_view line) { return trim(line).starts_with("external_FO"); });
  const bool precomputed = end != lines.end();
  for (std::size_t numbers = 0; !precomputed && numbers < 3 && end != lines.begin();) {
    numbers += split_words(*--end, " \t,").size();
  }
  for (auto line = lines.begin(); line != end; ++line) {
    name();
    observation.metadata += fmt::format("{}\n", *line);
  }
  rest_of_line_ = {};
  if (precomputed) {
    word();
    const long members = integers(2, "the size and key of external_FO")[0];
    observation.predicted = reals(static_cast<std::size_t>(std::max(members, 0L)), "a prediction");
  }
  const std::vector<long> time = integers(2, "seconds and days");
  observation.seconds = time[0];
  observation.days = time[1];
  observation.variance = reals(1, "a variance")[0];
}

BinaryRecords::BinaryRecords(std::string source, std::string bytes)
    : source_(std::move(source)),
      bytes_(std::move(bytes)),
      rest_(bytes_),
      swapped_((bytes_[0] == 0) != (std::endian::native == std::endian::big)) {}

void BinaryRecords::refuse(const std::string& reason) const {
  throw InputError(Origin{source_},
                   fmt::format("at byte {}: {}", bytes_.size() - rest_.size(), reason));
}

template <typename Number>
Number BinaryRecords::decode(std::string_view bytes) const {
  std::array<char, sizeof(Number)> own{};
  std::copy_n(bytes.begin(), own.size(), own.begin());
  if (swapped_) std::ranges::reverse(own);
  return std::bit_cast<Number>(own);
}

std::vector<double> BinaryRecords::decode_reals(std::string_view bytes, std::size_t count) const {
  std::vector<double> values(count);
  for (std::size_t i = 0; i < count; ++i) {
    const std::string_view own = bytes.substr(i * real_size_);
    values[i] = real_size_ == 4 ? static_cast<double>(decode<float>(own)) : decode<double>(own);
  }
  return values;
}

std::string_view BinaryRecords::record() {
  const std::size_t size = rest_.size() < 8 ? 0 : decode<std::uint32_t>(rest_);
  if (rest_.size() < size + 8) refuse(early_end);
  if (decode<std::uint32_t>(rest_.substr(4 + size)) != size) refuse("a record is damaged");
  const std::string_view bytes = rest_.substr(4, size);
  rest_.remove_prefix(size + 8);
  return bytes;
}

std::string BinaryRecords::name() { return std::string(trim(record())); }

std::vector<double> BinaryRecords::reals(std::size_t count, const char* what) {
  const std::string_view bytes = record();
  if (real_size_ == 0) real_size_ = bytes.size() == 4 * count ? 4 : 8;
  if (bytes.size() != count * real_size_) {
    refuse(fmt::format("expected {}; DART can convert the file to text", what));
  }
  return decode_reals(bytes, count);
}

std::vector<long> BinaryRecords::integers(std::size_t count, const char* what) {
  const std::string_view bytes = record();
  if (bytes.size() != 4 * count) {
    refuse(fmt::format("expected {}; DART can convert the file to text", what));
  }
  std::vector<long> values(count);
  for (std::size_t i = 0; i < count; ++i) values[i] = decode<std::int32_t>(bytes.substr(4 * i));
  return values;
}

std::pair<long, std::string> BinaryRecords::type() {
  const std::string_view bytes = record();
  if (bytes.size() <= 4) refuse("expected the number and the name of a type");
  return {decode<std::int32_t>(bytes), std::string(trim(bytes.substr(4)))};
}

// The file does not name its kind of location. Two reals may lie on a plane or on the sphere.
std::vector<double> BinaryRecords::location(std::string& kind) {
  const std::string_view bytes = record();
  if (real_size_ == 0) real_size_ = bytes.size() == 4 || bytes.size() == 16 ? 4 : 8;
  const bool coded = bytes.size() == (3 * real_size_) + 4;
  if (!coded && bytes.size() != real_size_ && bytes.size() != 3 * real_size_) {
    refuse("expected a location in one or three dimensions; DART can convert the file to text");
  }
  std::vector<double> numbers = decode_reals(bytes, coded ? 3 : bytes.size() / real_size_);
  if (coded) numbers.push_back(decode<std::int32_t>(bytes.substr(3 * real_size_)));
  const char* plain = numbers.size() == 1 ? "loc1d" : "loc3Dxyz";
  const std::string own = coded ? "loc3d" : plain;
  if (!kind.empty() && kind != own) refuse(fmt::format("expected {}, as before", kind));
  kind = own;
  return numbers;
}

void BinaryRecords::finish(ObsSeq::Observation& observation, const std::string& type) {
  constexpr long mark_of_predictions = -123;
  const std::string what = fmt::format(
      "a time, but the type {} seems to have metadata, which can be read only from text", type);
  std::vector<long> time = integers(2, what.c_str());
  if (time[1] == mark_of_predictions && time[0] > 0) {
    observation.predicted = reals(static_cast<std::size_t>(time[0]), "the predictions");
    time = integers(2, "seconds and days");
  }
  observation.seconds = time[0];
  observation.days = time[1];
  observation.variance = reals(1, "a variance")[0];
}

}  // namespace dasim
