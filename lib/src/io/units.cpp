#include "io/units.hpp"

#include <udunits2.h>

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

std::optional<double> factor_as_spelt(const std::string& from, const std::string& to) {
  const UnitPointer first(ut_parse(unit_system(), from.c_str(), UT_UTF8), ut_free);
  const UnitPointer second(ut_parse(unit_system(), to.c_str(), UT_UTF8), ut_free);
  if (!first || !second) return std::nullopt;
  const std::unique_ptr<cv_converter, void (*)(cv_converter*)> converter(
      ut_get_converter(first.get(), second.get()), cv_free);
  // UDUNITS-2 also converts to reciprocal, logarithmic and shifted units, for which no factor
  // exists. These conversions do not map 0 to 0, which is how they are recognized.
  if (!converter || cv_convert_double(converter.get(), 0) != 0) return std::nullopt;
  return cv_convert_double(converter.get(), 1);
}

// Symbols depend on letter case, but files also say "KM" and "hpa".
std::string in_usual_case(const std::string& unit) {
  std::string usual = lowercase(unit);
  if (usual == "pa" || usual == "hpa" || usual == "kpa") usual[usual.size() - 2] = 'P';
  return usual;
}

}  // namespace

std::optional<double> unit_factor(const std::string& from, const std::string& to) {
  if (from == to) return 1;
  if (from.empty() || to.empty()) return std::nullopt;
  // UDUNITS-2 allows one thread at a time.
  static std::mutex mutex;
  static std::map<std::pair<std::string, std::string>, std::optional<double>> known;
  const std::scoped_lock lock(mutex);
  const auto [entry, is_new] = known.try_emplace({from, to});
  if (is_new) entry->second = factor_as_spelt(std::string(trim(from)), to);
  if (is_new && !entry->second) entry->second = factor_as_spelt(in_usual_case(from), to);
  return entry->second;
}

}  // namespace dasim
