#pragma once

#include <optional>

#include "dasim/geometry.hpp"
#include "dasim/model.hpp"
#include "dasim/options.hpp"
#include "io/grid.hpp"

namespace dasim {

/// Where the variables of an ensemble file lie, and how values between them are found.
class StateLayout {
 public:
  using Place = std::array<double, 3>;
  /// State variables with their weights. Empty for a place off the grid or beside a fill value.
  using Stencil = std::vector<std::pair<arma::uword, double>>;

  /// The settings give the period and say whether localization is vertical too.
  StateLayout(std::vector<Grid> grids, const Settings& settings);

  [[nodiscard]] const std::vector<Grid>& grids() const { return grids_; }
  [[nodiscard]] std::vector<Field> fields() const;
  [[nodiscard]] Geometry geometry() const;
  /// A place in the geometry's axes. Empty if it lacks a horizontal one.
  [[nodiscard]] arma::vec position(const Place& place) const;

  /// Each throws InputError, with a reason that follows a column's name. A point is counted with
  /// the gaps, through the one grid or else through them all.
  [[nodiscard]] std::pair<Stencil, Place> at_index(double index, const Grid* grid) const;
  [[nodiscard]] Stencil at_place(const Place& place, const Grid& grid) const;

 private:
  std::vector<Grid> grids_;
  bool on_sphere_;
  double period_;
  std::vector<std::size_t> axes_;  // Those of the geometry.
};

}  // namespace dasim
