#pragma once

#include <armadillo>
#include <vector>

#include "dasim/geometry.hpp"

namespace dasim {

/// Where one observation is taken: (1 - fraction) x[left] + fraction x[right].
struct Site {
  arma::uword left = 0;
  arma::uword right = 0;
  double fraction = 0;

  bool operator==(const Site&) const = default;
};

/// Finds sites in a state. Each look-up throws InputError, with a reason that follows a key's name.
class SiteFinder {
 public:
  /// The geometry may be null, and must outlive this object.
  SiteFinder(std::size_t state_size, const Geometry* geometry)
      : state_size_(state_size),
        geometry_(geometry),
        ascending_(geometry != nullptr && geometry->coordinates.n_rows == 1 &&
                   geometry->coordinates.is_sorted("strictascend", 1)) {}

  [[nodiscard]] Site at_index(double index) const;
  /// Interpolates linearly between the two variables on either side.
  [[nodiscard]] Site at_position(double position) const;
  /// The coordinates of the sites, one column each; empty without a geometry.
  [[nodiscard]] arma::mat positions(const std::vector<Site>& sites) const;

  [[nodiscard]] std::size_t state_size() const { return state_size_; }

 private:
  std::size_t state_size_;
  const Geometry* geometry_;
  bool ascending_;
};

}  // namespace dasim
