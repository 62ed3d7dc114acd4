#pragma once

#include "methods/bounds.hpp"
#include "methods/ensemble/ensemble_filter.hpp"
#include "offline/tiles.hpp"
#include "offline/whole_analysis.hpp"

namespace dasim {

/// What a pass over some points of a field has found.
struct FieldTally {
  FieldTally& operator+=(const FieldTally& other);

  std::size_t variables = 0;
  std::size_t gaps = 0;
  std::size_t partial_gaps = 0;  ///< Those of the gaps at which some members have values.
  std::size_t out_of_reach = 0;
  std::size_t bounded = 0;
  // Sums over the variables.
  double variance_before = 0;
  double variance_after = 0;
};

/// What is done to every tile. All that it points to must outlive the pass.
struct TileWork {
  const EnsembleStore* store;
  const Layout* layout;
  const AnalysisSettings* settings;
  const Distances* distances;
  const Bounds* bounds;
  const UpdatePlans* plans = nullptr;  ///< Null if the members are only copied.
  // One of these two does the analysis.
  const EnsembleFilter* filter = nullptr;
  const WholeAnalysis* whole = nullptr;
  arma::mat rotation{};
  bool mean_only = false;  ///< Whether only the members' mean is written.
};

/// Reads, analyzes and writes the whole state, tile by tile. Returns a tally for each field.
std::vector<FieldTally> analyze_tiles(const TileWork& work, EnsembleSink& sink,
                                      const Workspace& workspace, double progress);

/// The new values of variables that lie at these positions and belong to no field.
arma::mat analyze_at(const TileWork& work, const UpdatePlan& plan, arma::mat members,
                     const arma::mat& positions);

}  // namespace dasim
