#include "methods/serial/serial_steps.hpp"

#include <cmath>
#include <numeric>

#include "methods/bounds.hpp"
#include "numerics/spans.hpp"

namespace dasim {
namespace {

void centre(const arma::vec& members, arma::vec& row) {
  row[members.n_elem] = arma::mean(members);
  row.head(members.n_elem) = members - row[members.n_elem];
}

double squares_of(const arma::vec& row) {
  return std::transform_reduce(row.begin(), row.end() - 1, row.begin(), 0.0);
}

}  // namespace

SerialSteps::SerialSteps(ScalarObservations rows, SerialDesign design, arma::mat ranges)
    : rows_(std::move(rows)), design_(std::move(design)), ranges_(std::move(ranges)) {
  if (design_.probits == Probits::none) return;
  in_probits_ = *rows_.predicted;
  probits_.emplace(in_probits_, ranges_, design_.probits);
}

void SerialSteps::take(std::size_t k, arma::vec& row, arma::vec& change) {
  const bool in_probits = probits_ && probits_->has_transformed(k);
  if (!design_.move && !in_probits) {
    find_kalman_change(k, row, change);
    return;
  }
  const std::size_t members = row.n_elem - 1;
  before_ = row.head(members) + row[members];
  if (probits_ && in_probits) probits_->restore(k, before_);
  after_ = before_;
  if (design_.move) {
    design_.move(rows_, k, range_in(ranges_, k), after_);
  } else {
    centre(before_, row);
    find_kalman_change(k, row, change);
    after_ += squares_of(row) * (change.head(members) + change[members]);
  }
  // The probits are those of the predictions as they are now, and not as they were at first.
  if (in_probits) {
    const bool has_spread = present_.fit(span_of(before_), range_in(ranges_, k));
    for (std::size_t j = 0; j < members; ++j) {
      before_[j] = has_spread ? present_.probit_of_member(j) : 0;
      after_[j] = has_spread ? present_.probit_of(after_[j]) : 0;
    }
    centre(before_, row);
  }
  after_ -= before_;
  centre(after_, change);
  const double squares = squares_of(row);
  change *= squares > 0 ? 1 / squares : 0;
}

// With v the predictions' variance, their mean moves by v / (v + r) of the innovation and their
// deviations, if adjusted, shrink by sqrt(r / (v + r)). The regression's division by v is done here
// already, so v = 0 needs no special case.
void SerialSteps::find_kalman_change(std::size_t k, const arma::vec& row, arma::vec& change) const {
  const std::size_t members = row.n_elem - 1;
  const double degrees_of_freedom = static_cast<double>(members) - 1;
  const double r = rows_.variances[k];
  const double total = (squares_of(row) / degrees_of_freedom) + r;
  const double gain =
      (rows_.strengths.is_empty() ? 1 : rows_.strengths[k]) / (degrees_of_freedom * total);
  if (rows_.perturbations.is_empty()) {
    change = -gain / (1 + std::sqrt(r / total)) * row;
  } else {
    change.head(members) = gain * (rows_.perturbations.row(k).t() - row.head(members));
  }
  change[members] = gain * (rows_.values[k] - row[members]);
}

}  // namespace dasim
