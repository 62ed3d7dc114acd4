#include "methods/bounds.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/options/values.hpp"
#include "core/registry.hpp"

namespace dasim {
namespace {

bool is_given(const Settings& settings, const char* key) {
  return settings.has(key) || !settings.mapping(key).entries.empty();
}

std::vector<arma::vec> limits_of(const Settings& settings, const char* key,
                                 const std::vector<Field>& fields, double none) {
  const Value* whole = settings.table().find(key);
  std::vector<arma::vec> limits(
      fields.size(), arma::vec{whole != nullptr ? as_number(*whole).value_or(none) : none});
  if (whole != nullptr && list_depth(*whole) == 1) {
    const arma::vec all = settings.reals(key);
    const std::size_t size = fields.back().first + fields.back().size;
    if (all.n_elem != size) {
      settings.refuse(key,
                      fmt::format("lists {}, but the state has {}; write inf or -inf for no bound",
                                  counted(all.n_elem, "number"), size));
    }
    for (std::size_t f = 0; f < fields.size(); ++f) {
      limits[f] = all.subvec(fields[f].first, arma::size(fields[f].size, 1));
    }
  }
  for (const auto& [name, value] : settings.mapping(key).entries) {
    const Field& field = find_named(fields, name, "variable", value.origin);
    if (!as_number(value)) settings.refuse(fmt::format("{}.{}", key, name), "must be a number");
    limits[static_cast<std::size_t>(&field - fields.data())] = {as_number(value).value_or(none)};
  }
  return limits;
}

}  // namespace

Options Bounds::options() {
  return {{.key = "lower",
           .type = Type::bounds,
           .help = "the least value that an analysis may leave",
           .sweepable = false},
          {.key = "upper",
           .type = Type::bounds,
           .help = "the greatest value that an analysis may leave",
           .sweepable = false}};
}

Bounds::Bounds(const Settings& settings, const std::vector<Field>& fields)
    : fields_(fields),
      lower_(limits_of(settings, "lower", fields, -arma::datum::inf)),
      upper_(limits_of(settings, "upper", fields, arma::datum::inf)),
      any_(is_given(settings, "lower") || is_given(settings, "upper")) {
  for (std::size_t f = 0; f < fields.size(); ++f) {
    for (std::size_t point = 0; point < std::max(lower_[f].n_elem, upper_[f].n_elem); ++point) {
      const Range range = at(f, point);
      if (range.low <= range.high && range.low < arma::datum::inf &&
          range.high > -arma::datum::inf) {
        continue;
      }
      settings.refuse("lower", fmt::format("is {} and 'upper' is {} in '{}', which leaves no "
                                           "value; -inf and inf stand for no bound",
                                           range.low, range.high, fields[f].name));
    }
  }
}

arma::mat Bounds::ranges() const {
  if (!any_) return {};
  arma::mat all(2, fields_.back().first + fields_.back().size);
  for (std::size_t i = 0; i < all.n_cols; ++i) all.col(i) = arma::vec2{at(i).low, at(i).high};
  return all;
}

void Bounds::impose(arma::mat& members) const {
  for (arma::uword j = 0; j < members.n_cols; ++j) {
    for (std::size_t f = 0; f < fields_.size(); ++f) {
      double* values = members.colptr(j) + fields_[f].first;
      for (std::size_t point = 0; point < fields_[f].size; ++point) {
        if (std::isfinite(values[point])) {
          values[point] = std::clamp(values[point], at(f, point).low, at(f, point).high);
        }
      }
    }
  }
}

}  // namespace dasim
