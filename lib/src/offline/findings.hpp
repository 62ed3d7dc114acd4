#pragma once

#include "offline/tile_analysis.hpp"

namespace dasim {

// What an analysis tells its user, beyond the new members.

/// How each row compares with the members, before any inflation.
struct Departures {
  arma::vec innovations;
  arma::vec
      ratios;  ///< The squared innovation over the sum of the predicted variance and the error's.
};

/// Of the rows that were used, and then of those that were withheld. Types and variables differ in
/// their units, so their innovations are never pooled.
std::vector<AnalysisOutcome::Innovations> innovations_by_type(const ObservationRows& rows,
                                                              const Departures& departures);

/// Warns of huge innovations, of many rejections, of duplicates, and of an analysis without any
/// observation.
void warn_of_observations(const ObservationRows& rows, const Departures& departures,
                          Remarks& remarks);
/// Warns of fields that hold directions.
void warn_of_fields(const EnsembleStore& store, Remarks& remarks);
/// If any observation reaches no variable, says how far the first is from one.
void warn_of_reach(const ObservationRows& rows, const Layout& layout, const Distances& distances,
                   const arma::mat& positions, Remarks& remarks);

/// Adds a field's counts and spreads to the outcome, and warns of its gaps.
void report_field(const std::string& name, const FieldTally& tally, AnalysisOutcome& outcome,
                  Remarks& remarks);

}  // namespace dasim
