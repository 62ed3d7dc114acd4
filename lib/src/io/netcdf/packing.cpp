#include "io/netcdf/packing.hpp"

#include <netcdf.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "core/no_value.hpp"
#include "core/text.hpp"

namespace dasim {
namespace {

struct StoredType {
  double low;
  double high;
  double default_fill;  // Infinite for bytes, which have none by convention.
};

template <typename Number>
StoredType stored_as(double default_fill) {
  return {static_cast<double>(std::numeric_limits<Number>::lowest()),
          static_cast<double>(std::numeric_limits<Number>::max()), default_fill};
}

StoredType stored_type(int type) {
  constexpr double exact = 0x1p53;
  switch (type) {
    case NC_BYTE:
      return stored_as<std::int8_t>(arma::datum::inf);
    case NC_UBYTE:
      return stored_as<std::uint8_t>(arma::datum::inf);
    case NC_SHORT:
      return stored_as<std::int16_t>(NC_FILL_SHORT);
    case NC_USHORT:
      return stored_as<std::uint16_t>(NC_FILL_USHORT);
    case NC_INT:
      return stored_as<std::int32_t>(NC_FILL_INT);
    case NC_UINT:
      return stored_as<std::uint32_t>(NC_FILL_UINT);
    case NC_INT64:
      return {-exact, exact, arma::datum::inf};
    case NC_UINT64:
      return {0, exact, arma::datum::inf};
    case NC_FLOAT:
      return stored_as<float>(NC_FILL_FLOAT);
    default:
      return stored_as<double>(NC_FILL_DOUBLE);
  }
}

// Calls `visit` with a number of the C++ type that matches netCDF's.
template <typename Visit>
void with_type(int type, const Visit& visit) {
  switch (type) {
    case NC_BYTE:
      return visit(std::int8_t{});
    case NC_UBYTE:
      return visit(std::uint8_t{});
    case NC_SHORT:
      return visit(std::int16_t{});
    case NC_USHORT:
      return visit(std::uint16_t{});
    case NC_INT:
      return visit(std::int32_t{});
    case NC_UINT:
      return visit(std::uint32_t{});
    case NC_INT64:
      return visit(std::int64_t{});
    case NC_UINT64:
      return visit(std::uint64_t{});
    case NC_FLOAT:
      return visit(float{});
    default:
      return visit(double{});
  }
}

// CF wants numbers here, but files also have them as text.
arma::vec numbers_of(const NetcdfFile& file, const NetcdfFile::Variable& variable,
                     const char* attribute) {
  const std::string text = file.text(variable, attribute);
  std::vector<double> numbers;
  for (std::string_view word : split_words(text, " ,")) {
    if (word.ends_with('f') && !word.ends_with("nf")) word.remove_suffix(1);
    if (const std::optional<double> number = parse_real(word)) numbers.push_back(*number);
  }
  return numbers.empty() ? file.numbers(variable, attribute) : arma::vec(numbers);
}

double first_or(const arma::vec& numbers, double fallback) {
  return numbers.is_empty() ? fallback : numbers(0);
}

// Without an early end, the compiler can look at several values at once.
bool all_between(std::span<const double> values, double low, double high) {
  double outside = 0;
#pragma omp simd reduction(+ : outside)
  for (std::size_t i = 0; i < values.size(); ++i) {  // NOLINT(*-loop-convert)
    outside += (values[i] > low ? 0.0 : 1.0) + (values[i] < high ? 0.0 : 1.0);
  }
  return outside == 0;
}

bool is_real_type(int type) { return type == NC_FLOAT || type == NC_DOUBLE; }

double as_float(double number) { return static_cast<double>(static_cast<float>(number)); }

}  // namespace

Packing::Packing()
    : type_(NC_DOUBLE),
      readable_{stored_type(NC_DOUBLE).low, stored_type(NC_DOUBLE).high},
      writable_(readable_) {}

Packing::Packing(const NetcdfFile& file, const NetcdfFile::Variable& variable)
    : type_(variable.type),
      whole_(!variable.is_floating()),
      scale_(first_or(numbers_of(file, variable, "scale_factor"), 1)),
      offset_(first_or(numbers_of(file, variable, "add_offset"), 0)) {
  StoredType type = stored_type(type_);
  if (whole_ && type.low < 0 && lowercase(file.text(variable, "_Unsigned")) == "true") {
    wrap_ = -2 * type.low;
    type = {0, wrap_ - 1, type_ == NC_BYTE ? no_value : wrap_ - 1};
  }
  arma::vec gaps = numbers_of(file, variable, "_FillValue");
  if (gaps.is_empty() && std::isfinite(type.default_fill)) gaps = {type.default_fill};
  gaps = arma::join_cols(gaps, numbers_of(file, variable, "missing_value"));
  nan_is_gap_ = gaps.has_nan();
  // A missing value is often given with more digits than a float holds.
  for (const double gap : gaps) {
    gaps_.push_back(type_ == NC_FLOAT ? as_float(gap) : unsigned_value(gap));
  }

  readable_ = {std::fmax(type.low, limit(file, variable, false)),
               std::fmin(type.high, limit(file, variable, true))};
  writable_ = readable_;
  for (std::size_t end = 0; end < 2 && type_ == NC_FLOAT; ++end) {
    const float inwards = end == 0 ? HUGE_VALF : -HUGE_VALF;
    const double rounded = as_float(readable_.at(end));
    if (end == 0 ? rounded >= readable_[0] : rounded <= readable_[1]) continue;
    readable_.at(end) = rounded;
    writable_.at(end) = static_cast<double>(std::nextafter(static_cast<float>(rounded), inwards));
  }
  // A valid range that spans nearly the whole type says no more than the type does.
  widens_ = whole_ && is_packed() && readable_[1] - readable_[0] > 0.9 * (type.high - type.low) &&
            !is_real_type(file.attribute_type(variable, "valid_range")) &&
            !is_real_type(file.attribute_type(variable, "valid_min")) &&
            !is_real_type(file.attribute_type(variable, "valid_max"));
}

// NaN if there is none. CF wants it in stored numbers, but a real one on whole numbers is unpacked.
double Packing::limit(const NetcdfFile& file, const NetcdfFile::Variable& variable,
                      bool upper) const {
  const arma::vec range = numbers_of(file, variable, "valid_range");
  const auto name_of = [&](bool greatest) {
    const char* single = greatest ? "valid_max" : "valid_min";
    return range.n_elem == 2 ? "valid_range" : single;
  };
  const auto value_of = [&](bool greatest) {
    return range.n_elem == 2 ? range(greatest ? 1 : 0)
                             : first_or(numbers_of(file, variable, name_of(greatest)), no_value);
  };
  const bool turned = upper != (scale_ < 0);
  if (!whole_ || !is_packed() || !is_real_type(file.attribute_type(variable, name_of(turned)))) {
    return unsigned_value(value_of(upper));
  }
  return std::round((value_of(turned) - offset_) / scale_);
}

double Packing::rounding() const { return type_ == NC_FLOAT ? 5e-7 : 0; }

double Packing::unpack(double stored) const {
  if (std::isnan(stored)) return nan_is_gap_ ? no_value : HUGE_VAL;
  const double number = unsigned_value(stored);
  for (const double gap : gaps_) {
    if (number == gap) return no_value;
  }
  if (number < readable_[0] || number > readable_[1]) {
    return std::isinf(number) ? HUGE_VAL : no_value;
  }
  return is_packed() ? (number * scale_) + offset_ : number;
}

bool Packing::unpack(std::span<const std::byte> stored, std::span<double> values) const {
  with_type(type_, [&](auto number) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      std::memcpy(&number, &stored[i * sizeof number], sizeof number);
      values[i] = static_cast<double>(number);
    }
  });
  // No gap lies between these, so the usual number stands for itself.
  double low = wrap_ > 0 ? 0 : readable_[0];
  double high = readable_[1];
  for (const double gap : gaps_) {
    if (gap <= 0) low = std::max(low, gap);
    if (gap > 0) high = std::min(high, gap);
  }
  if (is_packed()) high = low;
  if (all_between(values, low, high)) return true;
  bool finite = true;
  for (double& value : values) {
    if (value > low && value < high) continue;
    value = unpack(value);
    finite = finite && !std::isinf(value);
  }
  return finite;
}

double Packing::number_for(double value, std::size_t& clipped) const {
  double exact = is_packed() ? (value - offset_) / scale_ : value;
  if (whole_) exact = std::round(exact);
  double number = std::min(std::max(exact, writable_[0]), writable_[1]);
  if (exact < readable_[0] || exact > readable_[1]) ++clipped;
  const double inwards = 2 * number < writable_[0] + writable_[1] ? 1 : -1;
  while (whole_ && std::ranges::count(gaps_, number) > 0) number += inwards;
  return wrap_ > 0 && 2 * number >= wrap_ ? number - wrap_ : number;
}

std::size_t Packing::pack(std::span<const double> values, std::span<std::byte> stored) const {
  std::size_t clipped = 0;
  with_type(type_, [&](auto number) {
    const double low = writable_[0];
    const double high = whole_ || is_packed() ? low : writable_[1];
    if (all_between(values, low, high)) {
      for (std::size_t i = 0; i < values.size(); ++i) {
        number = static_cast<decltype(number)>(values[i]);
        std::memcpy(&stored[i * sizeof number], &number, sizeof number);
      }
      return;
    }
    for (std::size_t i = 0; i < values.size(); ++i) {
      const bool plain = values[i] > low && values[i] < high;
      if (!plain && std::isnan(values[i])) continue;
      number = static_cast<decltype(number)>(plain ? values[i] : number_for(values[i], clipped));
      std::memcpy(&stored[i * sizeof number], &number, sizeof number);
    }
  });
  return clipped;
}

bool Packing::holds(double least, double greatest) const {
  std::size_t beyond = 0;
  for (const double value : {least, greatest}) static_cast<void>(number_for(value, beyond));
  return beyond == 0 || least > greatest;
}

bool Packing::states_range(const NetcdfFile& file, const NetcdfFile::Variable& variable) {
  return std::ranges::any_of(
      std::array{"actual_range", "actual_min", "actual_max", "data_min", "data_max"},
      [&](const char* name) { return file.attribute_type(variable, name) != NC_NAT; });
}

void Packing::widen_to(double least, double greatest, NetcdfFile& file,
                       const NetcdfFile::Variable& variable) {
  if (!widens_) return;
  // Fill values usually lie at the ends of the type, so a few numbers there stay unused.
  const double low = writable_[0] + 3;
  const double high = writable_[1] - 3;
  int type = std::max(file.attribute_type(variable, "scale_factor"),
                      file.attribute_type(variable, "add_offset"));
  if (type != NC_FLOAT) type = NC_DOUBLE;
  const auto as_stated = [&](double number) {
    return type == NC_FLOAT ? as_float(number) : number;
  };
  const double margin = 1e-6 * std::max(std::abs(least), std::abs(greatest));  // For that rounding.
  scale_ = as_stated((greatest - least + (2 * margin)) / (high - low));
  offset_ = as_stated(least - margin - (low * scale_));
  file.set(variable, "scale_factor", {scale_}, type);
  file.set(variable, "add_offset", {offset_}, type);
}

void Packing::state_range(double least, double greatest, NetcdfFile& file,
                          const NetcdfFile::Variable& variable) const {
  if (least > greatest) return;
  for (const auto& [name, values] :
       std::initializer_list<std::pair<const char*, arma::vec>>{{"actual_range", {least, greatest}},
                                                                {"actual_min", {least}},
                                                                {"actual_max", {greatest}},
                                                                {"data_min", {least}},
                                                                {"data_max", {greatest}}}) {
    const int type = file.attribute_type(variable, name);
    if (file.numbers(variable, name).n_elem != values.n_elem) {
      file.remove(variable, name);
      continue;
    }
    arma::vec stated = values;
    for (double& value : stated) {
      std::size_t ignored = 0;
      const double number =
          type_ == NC_FLOAT ? as_float(number_for(value, ignored)) : number_for(value, ignored);
      value = whole_ && type == type_ ? number : unpack(number);
    }
    file.set(variable, name, stated, whole_ || is_real_type(type) ? type : type_);
  }
}

arma::vec read_values(const NetcdfFile& file, const NetcdfFile::Variable& variable) {
  return read_values(file, variable, NetcdfFile::Box::whole(variable));
}

arma::vec read_values(const NetcdfFile& file, const NetcdfFile::Variable& variable,
                      const NetcdfFile::Box& box) {
  const Packing packing(file, variable);
  arma::vec values = file.read(variable, box);
  for (double& value : values) value = std::isnan(value) ? value : packing.unpack(value);
  return values;
}

}  // namespace dasim
