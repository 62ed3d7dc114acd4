#pragma once

#include <optional>
#include <vector>

#include "dasim/grid.hpp"
#include "dasim/model.hpp"
#include "space/interpolation.hpp"

namespace dasim {

/// A state as a series of fields on their grids. It finds the variables that give the value at a
/// place, for a model and for a file alike.
class Layout {
 public:
  /// `axes` says which axes of the grids count in distances, in the order of a Geometry's rows.
  Layout(std::vector<Grid> grids, std::vector<std::size_t> axes);

  [[nodiscard]] const std::vector<Grid>& grids() const { return grids_; }
  [[nodiscard]] const std::vector<Field>& fields() const { return fields_; }
  /// The number of state variables.
  [[nodiscard]] std::size_t size() const { return fields_.back().first + fields_.back().size; }
  [[nodiscard]] const std::vector<std::size_t>& axes() const { return axes_; }

  /// The place of every variable. A sphere is the Earth, in kilometres.
  [[nodiscard]] Geometry geometry() const;
  /// A place as a column of geometry().coordinates. Empty if it lacks a horizontal coordinate.
  [[nodiscard]] arma::vec position(const Place& place) const;

  /// Where an observation is taken. It has no stencil off the grid, or beside a gap.
  struct Site {
    std::optional<Stencil> stencil;
    Place place;
  };
  // at_index and at_place throw InputError for a request that is malformed, not just off the grid.

  /// The index counts points including gaps, within `grid` or, if that is null, across all grids.
  [[nodiscard]] Site at_index(double index, const Grid* grid) const;
  /// The grid must be one of this layout's.
  [[nodiscard]] Site at_place(const Place& place, const Grid& grid) const;

 private:
  [[nodiscard]] std::optional<Stencil> in_state(std::optional<Stencil> points,
                                                std::size_t grid) const;

  std::vector<Grid> grids_;
  std::vector<std::size_t> axes_;
  std::vector<Field> fields_;
  std::vector<Interpolator> interpolators_;
};

}  // namespace dasim
