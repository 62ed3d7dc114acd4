#pragma once

#include <armadillo>

namespace dasim {

/// S'S = V diag(values) V' for a p x N matrix S, with min(p, N) columns in V.
struct GramSpectrum {
  /// Throws Divergence if S is not finite.
  explicit GramSpectrum(const arma::mat& s);

  arma::vec values;   ///< The squared singular values of S.
  arma::mat vectors;  ///< V.
  arma::mat images;   ///< S V.
};

}  // namespace dasim
