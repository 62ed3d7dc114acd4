#pragma once

#include <armadillo>

#include "dasim/geometry.hpp"
#include "numerics/block_weights.hpp"
#include "space/taper.hpp"

namespace dasim {

/// Points of a geometry, in the coordinates in which a taper measures.
struct TaperSpace {
  TaperSpace(const Geometry& geometry, const Taper& taper, arma::mat points);

  /// The distance from point `own` of this space to point `other` of `others`. An axis on which
  /// either point has NaN does not count.
  [[nodiscard]] double distance(arma::uword own, const TaperSpace& others, arma::uword other) const;

  arma::mat coordinates;
  arma::vec periods;
  double sphere_radius;  ///< If above 0, the first three coordinates are Cartesian ones on that
                         ///< sphere.
};

/// The taper weights between points and observation sites: one row per block of points, linking the
/// sites that reach it. Only near pairs are ever looked at.
BlockWeights taper_weights(const TaperSpace& points, TaperSpace sites, const Taper& taper);

/// The links of one row as plain arrays: weights(i, k) ties variable i of the block to indices(k).
struct DenseLinks {
  DenseLinks(const BlockWeights& table, std::size_t row);

  arma::uvec indices;
  arma::mat weights;
};

}  // namespace dasim
