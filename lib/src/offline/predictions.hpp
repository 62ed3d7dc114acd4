#pragma once

#include "methods/state_part.hpp"
#include "offline/observation_rows.hpp"
#include "offline/workspace.hpp"

namespace dasim {

/// What the members say of each row, in the unit of its field and before any response.
struct Predictions {
  arma::mat members;  ///< A row for each observation, which is NaN if it has none.
  /// For a row with a spot: its height, in its field's own terms. NaN if that has no heights.
  arma::vec heights;
  std::vector<ObservationStatus> status;  ///< That of the rows, with the reasons found here.
  /// If asked for: in the numbering of the layout's points. Empty for a row whose members differ in
  /// it.
  std::vector<std::optional<Stencil>> stencils;
  std::size_t beside_zeros = 0;  ///< Rows with a corner that looks like land without a fill value.
};

struct PredictionRequest {
  /// Whether heights are wanted in the true ones of a field, where it has those.
  bool true_heights = false;
  bool stencils = false;
  /// If given, it changes the members and their stored inflation before they are interpolated.
  std::function<void(StatePart&)> widen{};
  double progress = 0;  ///< The share of all the work that this is.
};

/// Interpolates to the spot of each row that is in play, reading only the slabs that this needs.
Predictions predict(const ObservationRows& rows, const Layout& layout, const EnsembleStore& store,
                    const Workspace& workspace, const PredictionRequest& request);

/// The stored inflation of a slab, with a factor of 1 where the file has none that is valid.
arma::mat inflation_in(const EnsembleStore& store, std::size_t field, const Slab& slab);

}  // namespace dasim
