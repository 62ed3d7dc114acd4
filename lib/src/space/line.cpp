#include "space/line.hpp"

#include <algorithm>
#include <cmath>

namespace dasim {

Line::Line(const Grid::Axis& axis, bool longitudes)
    : nodes_(axis.values), circle_(longitudes ? 360 : axis.period), closed_(axis.period > 0) {
  // A single value has no spacing to judge by, and may have passed through a float or radians.
  const double rounding = nodes_.n_elem == 1 ? 5e-7 : axis.rounding;
  slack_ =
      std::max({rounding * arma::abs(nodes_).max(), 1e-9 * arma::range(nodes_), axis.half_width});
  if (longitudes && nodes_.n_elem > 1) find_ends_on_globe();
}

// A region across the date line has longitudes that jump by 360, or else sorted ones with a hole.
void Line::find_ends_on_globe() {
  if (!is_ordered()) {
    for (arma::uword i = 1; i < nodes_.n_elem; ++i) {
      nodes_[i] -= 360 * std::round((nodes_[i] - nodes_[i - 1]) / 360);
    }
  }
  const arma::vec steps = arma::abs(arma::diff(nodes_));
  const arma::uword widest = steps.index_max();
  const double seam = 360 - arma::accu(steps);
  const double beside = std::max(widest > 0 ? steps[widest - 1] : seam,
                                 widest + 1 < steps.n_elem ? steps[widest + 1] : seam);
  if (steps[widest] > 3 * beside) hole_ = widest;
  const double usual = hole_ && steps.n_elem > 1 ? (arma::accu(steps) - steps[widest]) /
                                                       static_cast<double>(steps.n_elem - 1)
                                                 : arma::mean(steps);
  closed_ = seam < 1.5 * std::max({usual, hole_ == 0 ? 0 : steps.front(),
                                   hole_ == steps.n_elem - 1 ? 0 : steps.back()}) ||
            (hole_ && steps.n_elem == 1);
}

std::optional<Bracket> Line::bracket(double value) const {
  const std::size_t last = nodes_.n_elem - 1;
  const double sign = nodes_(0) <= nodes_(last) ? 1 : -1;
  const auto along = [&](double node) { return sign * (node - nodes_(0)); };
  const double end = along(nodes_(last));
  double offset = along(value);
  if (circle_ > 0 && (offset < -slack_ || offset > end + slack_)) {
    offset -= circle_ * std::floor((offset + (closed_ ? 0 : slack_)) / circle_);
  }
  if (offset < -slack_ || (offset > end + slack_ && !closed_)) return std::nullopt;
  offset = std::max(offset, 0.0);
  const auto left = static_cast<std::size_t>(std::ranges::upper_bound(nodes_, offset, {}, along) -
                                             nodes_.begin()) -
                    1;
  if (left == last && (!closed_ || end >= circle_)) return Bracket{last, last, 0};
  const double start = along(nodes_(left));
  const double next = left == last ? circle_ : along(nodes_(left + 1));
  if (left == hole_) {
    if (std::min(offset - start, next - offset) > slack_) return std::nullopt;
    return Bracket{left, left + 1, offset - start > slack_ ? 1.0 : 0.0};
  }
  return Bracket{left, left == last ? 0 : left + 1, (offset - start) / (next - start)};
}

}  // namespace dasim
