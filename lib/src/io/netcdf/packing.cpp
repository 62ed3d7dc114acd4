#include "io/netcdf/packing.hpp"

#include <netcdf.h>

#include <algorithm>
#include <cmath>
#include <limits>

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

}  // namespace

Packing::Packing(const NetcdfFile& file, const NetcdfFile::Variable& variable)
    : whole_(!variable.is_floating()),
      low_(stored_type(variable.type).low),
      high_(stored_type(variable.type).high),
      gaps_(file.numbers(variable, "_FillValue")) {
  if (gaps_.is_empty()) gaps_ = {stored_type(variable.type).default_fill};
  gaps_ = arma::join_cols(gaps_, file.numbers(variable, "missing_value"));
  // Round to float: a missing value is often given with more digits than the variable holds.
  if (variable.type == NC_FLOAT) {
    gaps_.transform([](double x) { return static_cast<double>(static_cast<float>(x)); });
  }
  if (whole_ && low_ < 0 && lowercase(file.text(variable, "_Unsigned")) == "true") {
    wrap_ = -2 * low_;
    low_ = 0;
    high_ = wrap_ - 1;
  }
  const auto attribute = [&](const char* name, arma::uword i, double fallback) {
    const arma::vec values = file.numbers(variable, name);
    return i < values.n_elem ? values(i) : fallback;
  };
  scale_ = attribute("scale_factor", 0, 1);
  offset_ = attribute("add_offset", 0, 0);
  low_ = unsigned_value(attribute("valid_range", 0, attribute("valid_min", 0, low_)));
  high_ = unsigned_value(attribute("valid_range", 1, attribute("valid_max", 0, high_)));
}

bool Packing::is_gap(double stored) const {
  if (std::isnan(stored)) return gaps_.has_nan();
  const double number = unsigned_value(stored);
  return !std::isinf(stored) &&
         (number < low_ || number > high_ || std::ranges::count(gaps_, stored) > 0);
}

double Packing::pack(double value, std::size_t& clipped) const {
  const double exact = whole_ ? std::round((value - offset_) / scale_) : (value - offset_) / scale_;
  double number = std::min(std::max(exact, low_), high_);
  if (number != exact) ++clipped;
  const auto stored = [&] { return wrap_ > 0 && 2 * number >= wrap_ ? number - wrap_ : number; };
  const double inwards = 2 * number < low_ + high_ ? 1 : -1;
  for (arma::uword tries = 0; whole_ && tries < gaps_.n_elem && is_gap(stored()); ++tries) {
    number += inwards;
  }
  return stored();
}

}  // namespace dasim
