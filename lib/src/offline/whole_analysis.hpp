#pragma once

#include "dasim/method.hpp"
#include "offline/distances.hpp"
#include "offline/predictions.hpp"
#include "offline/update_plan.hpp"

namespace dasim {

/// An analysis by a method that must see the whole state at once.
class WholeAnalysis {
 public:
  /// The predictions must have their stencils. `positions` is empty without localization. Throws
  /// InputError, or Divergence.
  WholeAnalysis(const EnsembleStore& store, const Layout& layout, const Distances& distances,
                const AnalysisSettings& settings, const ObservationRows& rows,
                const Predictions& predictions, const arma::mat& positions,
                const UpdatePlans& plans, NetworkTraits networks, std::uint64_t seed);

  /// The memory that this takes, by an estimate.
  static double bytes_needed(const Layout& layout, std::size_t members);

  /// Replaces the old values of a slab by the new ones, and gives any new inflation.
  void fill(SlabValues& values) const;
  /// The new predictions of a row that has no stencil.
  [[nodiscard]] arma::rowvec predictions_of(std::size_t row) const {
    return members_.row(variable_of_row_[row]);
  }

 private:
  void take(const Field& field, const Estimate& analysis);

  const Layout* layout_;
  /// The number of each point's variable. The gaps are left out, and get a larger number than any.
  arma::uvec variable_of_point_;
  arma::uvec variable_of_row_;
  std::size_t variables_ = 0;
  arma::mat members_;
  arma::mat inflation_;
};

}  // namespace dasim
