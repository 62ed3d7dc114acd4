#pragma once

#include <algorithm>
#include "dasim/model.hpp"
#include "dasim/options.hpp"

namespace dasim {

/// From a matrix like that of Bounds::ranges.
inline Range range_in(const arma::mat& ranges, std::size_t column) {
  return ranges.is_empty() ? between(-arma::datum::inf, arma::datum::inf)
                           : between(ranges(0, column), ranges(1, column));
}

/// The keys `lower` and `upper`: a number for all variables, a list with one for each, or a table
/// with one for some of the fields.
class Bounds {
 public:
  static Options options();
  /// Throws InputError.
  Bounds(const Settings& settings, const std::vector<Field>& fields);

  [[nodiscard]] bool any() const { return any_; }
  /// The bounds of a point of a field.
  [[nodiscard]] Range at(std::size_t field, std::size_t point) const {
    const auto pick = [&](const arma::vec& limits) {
      return limits[limits.n_elem == 1 ? 0 : point];
    };
    return between(pick(lower_[field]), pick(upper_[field]));
  }
  /// Those of a variable of the whole state.
  [[nodiscard]] Range at(std::size_t variable) const {
    const auto field = std::ranges::upper_bound(fields_, variable, {}, &Field::first) - 1;
    return at(static_cast<std::size_t>(field - fields_.begin()), variable - field->first);
  }
  /// A column for each variable of the whole state, with its two bounds. Empty if there are none.
  [[nodiscard]] arma::mat ranges() const;
  /// Moves any value of the whole state that lies beyond a bound to it.
  void impose(arma::mat& members) const;

 private:
  std::vector<Field> fields_;
  // For each field: one number, or one for each point.
  std::vector<arma::vec> lower_;
  std::vector<arma::vec> upper_;
  bool any_;
};

}  // namespace dasim
