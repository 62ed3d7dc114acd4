#pragma once

#include <armadillo>

#include "dasim/geometry.hpp"
#include "numerics/block_weights.hpp"
#include "observations/taper.hpp"

namespace dasim {

/// The Euclidean distance between two points, taking the short way round each periodic axis.
double distance_between(const double* a, const double* b, const arma::vec& periods);

/// Points of a geometry, in coordinates whose plain distance is the one that the taper takes.
Geometry taper_space(const Geometry& geometry, const Taper& taper, arma::mat points);

/// The taper weights between points and observation sites, which are columns of coordinates: one
/// row per block of points, linking the sites that reach it. Only near pairs are ever looked at.
BlockWeights taper_weights(const arma::mat& points, const arma::mat& sites,
                           const arma::vec& periods, const Taper& taper);

/// The links of one row as plain arrays: weights(i, k) ties variable i of the block to indices(k).
struct DenseLinks {
  DenseLinks(const BlockWeights& table, std::size_t row);

  arma::uvec indices;
  arma::mat weights;
};

}  // namespace dasim
