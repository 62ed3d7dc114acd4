#include "io/units.hpp"

#include <udunits2.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <memory>
#include <mutex>

#include "core/text.hpp"
#include "dasim/error.hpp"

namespace dasim {
namespace {

using UnitPointer = std::unique_ptr<ut_unit, void (*)(ut_unit*)>;

ut_system* unit_system() {
  static ut_system* const system = [] {
    ut_set_error_message_handler(ut_ignore);
    return ut_read_xml(nullptr);
  }();
  if (system == nullptr) {
    throw RunError(
        "cannot read the units of UDUNITS-2; install them (libudunits2-data on Debian), or set "
        "UDUNITS2_XML_PATH");
  }
  return system;
}

// What files mean by symbols that UDUNITS-2 reads otherwise, as the millibarn, the coulomb and the
// farad, or not at all.
std::string as_meant(const std::string& unit) {
  static const std::map<std::string, std::string> meanings = {
      {"mb", "mbar"}, {"db", "dbar"}, {"c", "degC"},     {"f", "degF"}, {"k", "K"},   {"pa", "Pa"},
      {"hpa", "hPa"}, {"kpa", "kPa"}, {"deg", "degree"}, {"gpm", "m"},  {"km", "km"}, {"m", "m"}};
  // It would also read "degrees Kelvin" as an angle times a temperature.
  const std::string lower = lowercase(trim(unit));
  const std::vector<std::string_view> words = split_words(lower, " ");
  constexpr std::array degrees = {"deg", "degree", "degrees"};
  constexpr std::array scales = {"c", "f", "k", "celsius", "fahrenheit", "kelvin"};
  if (words.size() == 2 && std::ranges::count(degrees, words[0]) > 0 &&
      std::ranges::count(scales, words[1]) > 0) {
    return as_meant(std::string(words[1]));
  }
  const auto meaning = meanings.find(lower);
  return meaning != meanings.end() ? meaning->second : std::string(trim(unit));
}

UnitPointer parsed(const std::string& unit) {
  if (trim(unit).empty()) return {nullptr, ut_free};
  ut_unit* found = ut_parse(unit_system(), as_meant(unit).c_str(), UT_UTF8);
  return {found != nullptr ? found : ut_parse(unit_system(), lowercase(unit).c_str(), UT_UTF8),
          ut_free};
}

std::optional<Conversion> find_conversion(const std::string& from, const std::string& to) {
  const UnitPointer first = parsed(from);
  const UnitPointer second = parsed(to);
  if (!first || !second) return std::nullopt;
  const std::unique_ptr<cv_converter, void (*)(cv_converter*)> converter(
      ut_get_converter(first.get(), second.get()), cv_free);
  if (!converter) return std::nullopt;
  const auto convert = [&](double value) { return cv_convert_double(converter.get(), value); };
  constexpr double far = 0x1p40;  // So that the offset does not take the factor's digits.
  const Conversion line{convert(0) == 0 ? convert(1) : (convert(far) - convert(0)) / far,
                        convert(0)};
  // UDUNITS-2 also converts to reciprocal and logarithmic units, which no line describes.
  const bool straight = std::abs(line(2) - convert(2)) <= 1e-9 * std::abs(convert(2));
  return straight ? std::optional(line) : std::nullopt;
}

}  // namespace

bool is_known_unit(const std::string& unit) {
  return unit_conversion(unit, unit + " ").has_value();
}

std::optional<Conversion> unit_conversion(const std::string& from, const std::string& to) {
  if (from == to) return Conversion{};
  if (from.empty() || to.empty()) return std::nullopt;
  // UDUNITS-2 allows one thread at a time.
  static std::mutex mutex;
  static std::map<std::pair<std::string, std::string>, std::optional<Conversion>> known;
  const std::scoped_lock lock(mutex);
  const auto [entry, is_new] = known.try_emplace({from, to});
  if (is_new) entry->second = find_conversion(from, to);
  return entry->second;
}

std::optional<double> unit_factor(const std::string& from, const std::string& to) {
  const std::optional<Conversion> line = unit_conversion(from, to);
  return line && line->offset == 0 ? std::optional(line->factor) : std::nullopt;
}

std::optional<double> parse_duration(const std::string& text) {
  const std::size_t end = std::min(text.find_first_not_of("0123456789."), text.size());
  const std::optional<double> count = parse_real(text.substr(0, end));
  const std::optional<double> seconds = unit_factor(lowercase(trim(text.substr(end))), "seconds");
  return count && seconds ? std::optional(*count * *seconds) : std::nullopt;
}

}  // namespace dasim
