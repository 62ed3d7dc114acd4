#include "offline/store/member_times.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "io/netcdf/coordinates.hpp"
#include "io/netcdf/packing.hpp"

namespace dasim {
namespace {

using Variable = NetcdfFile::Variable;

// The state's own coordinates come first. A forecast's reference time is that of its start.
const Variable* time_variable(const NetcdfFile& file, const std::string& state,
                              const std::string& member_dimension) {
  std::vector<const Variable*> candidates = coordinates_of(file, *file.find(state));
  for (const Variable& other : file.variables()) {
    const std::string name = lowercase(other.name);
    if ((role_by_name(name) == Role::time && name != "t") || name == "times" || name == "xtime" ||
        file.text(other, "standard_name") == "time") {
      candidates.push_back(&other);
    }
  }
  std::erase_if(candidates, [&](const Variable* one) {
    const auto is_long = [&](const NetcdfFile::Dimension& dimension) {
      return dimension.size != 1 && dimension.name != member_dimension;
    };
    const auto long_dimensions = std::ranges::count_if(one->dimensions, is_long);
    if (!one->is_numeric()) return long_dimensions > 1 || one->size() == 0 || one->size() > 100'000;
    return one->name == state || one->size() == 0 || long_dimensions > 0 ||
           role_of(file, *one) != Role::time ||
           file.text(*one, "standard_name") == "forecast_reference_time";
  });
  std::ranges::stable_sort(candidates, {}, [&](const Variable* one) {
    const bool valid = one->name == "valid_time" || file.text(*one, "standard_name") == "time";
    return std::tuple(!valid, !calendar_of(file, *one).value_or(Calendar{}).origin,
                      calendar_of(file, *one).has_value() != one->is_numeric());
  });
  return candidates.empty() ? nullptr : candidates[0];
}

// WRF and MPAS write the date as text.
std::vector<FileTime> times_in(const NetcdfFile& file, const Variable& variable) {
  std::vector<FileTime> times;
  for (const std::string& text : file.read_texts(variable)) {
    if (const std::optional<Date> date = Date::parse(text)) {
      times.push_back({variable.name, 0, {"hours", date}});
    }
  }
  for (const double value : variable.is_numeric() ? read_values(file, variable) : arma::vec()) {
    if (std::isfinite(value)) {
      times.push_back({variable.name, value, calendar_of(file, variable).value_or(Calendar{})});
    }
  }
  return times;
}

bool are_same(const FileTime& a, const FileTime& b) {
  if (a.calendar.origin && b.calendar.origin &&
      (a.calendar.origin != b.calendar.origin || a.calendar.name != b.calendar.name)) {
    return a.calendar.text_of(a.value).substr(0, 19) == b.calendar.text_of(b.value).substr(0, 19);
  }
  const double seconds = a.value * a.calendar.unit_seconds();
  return std::abs(seconds - (b.value * b.calendar.unit_seconds())) <= 1e-11 * std::abs(seconds);
}

bool advance_variable(NetcdfFile& copy, const Variable& variable, double seconds) {
  const arma::vec later =
      read_values(copy, variable) +
      (seconds / calendar_of(copy, variable).value_or(Calendar{}).unit_seconds());
  const Packing packing(copy, variable);
  std::vector<std::byte> stored;
  copy.read_stored(variable, NetcdfFile::Box::whole(variable), stored);
  packing.pack({later.memptr(), later.n_elem}, stored);
  arma::vec kept(later.n_elem);
  packing.unpack(stored, {kept.memptr(), kept.n_elem});
  if (!variable.is_floating() && !arma::approx_equal(kept, later, "absdiff", 1e-6)) return false;
  copy.write_stored(variable, NetcdfFile::Box::whole(variable), stored);
  packing.state_range(later.min(), later.max(), copy, variable);
  return true;
}

}  // namespace

std::optional<FileTime> time_of_members(const MemberFiles& all) {
  const std::string& member = all.source.hints.member_dimension;
  const Variable* counter = all.files.front().find(member);
  if (!all.source.one_time || (counter != nullptr ? role_of(all.files.front(), *counter)
                                                  : role_by_name(member)) == Role::time) {
    return std::nullopt;
  }
  std::optional<FileTime> first;
  for (const NetcdfFile& file : all.files) {
    const Variable* variable = time_variable(file, all.fields[0].grid.name, member);
    for (const FileTime& own :
         variable != nullptr ? times_in(file, *variable) : std::vector<FileTime>{}) {
      if (!first) first = own;
      if (are_same(*first, own)) continue;
      throw InputError(
          Origin{file.source()},
          fmt::format("holds a member at the time {} ({}), but the first, in {}, is at {} ({}); if "
                      "the times are the "
                      "members, as in a climatology, say so with --member-dimension {}",
                      own.value, own.calendar.text_of(own.value), all.files.front().source(),
                      first->value, first->calendar.text_of(first->value),
                      variable->dimensions.empty() ? "NAME" : variable->dimensions[0].name));
    }
  }
  return first;
}

bool advance_time(NetcdfFile& copy, const FileTime& first, double duration) {
  const Variable* variable = copy.find(first.variable);
  if (variable == nullptr || !variable->is_numeric()) return false;
  const double seconds = duration * first.calendar.unit_seconds();
  // A dimension of time may repeat the state's time under another name, as in NEMO's files.
  for (const Variable& other : copy.variables()) {
    if (&other == variable || !other.is_numeric() || other.size() != 1 ||
        !other.has_dimension(other.name) || role_of(copy, other) != Role::time ||
        copy.text(other, "standard_name") == "forecast_reference_time") {
      continue;
    }
    const std::vector<FileTime> times = times_in(copy, other);
    if (!times.empty() && times[0].calendar.origin && are_same(times[0], first)) {
      advance_variable(copy, other, seconds);
    }
  }
  return advance_variable(copy, *variable, seconds);
}

}  // namespace dasim
