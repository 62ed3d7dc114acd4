#pragma once

#include "methods/bounds.hpp"
#include "offline/predictions.hpp"

namespace dasim {

/// The bounds that the keys `lower` and `upper` give. They may name fields, or the columns of a CSV
/// file.
Bounds bounds_of(const Settings& settings, const Layout& layout, const EnsembleStore& store);

/// A column with the two bounds of each chosen row. An interpolated value has the widest bounds of
/// its points. Other predictions have none.
arma::mat observed_ranges(const Bounds& bounds, const Layout& layout, const ObservationRows& rows,
                          const Predictions& predictions, const arma::uvec& chosen);

}  // namespace dasim
