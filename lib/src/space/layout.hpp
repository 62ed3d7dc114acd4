#pragma once

#include <array>
#include <map>
#include <optional>
#include <vector>

#include "dasim/model.hpp"
#include "space/levels.hpp"
#include "space/stencil.hpp"
#include "space/surface.hpp"

namespace dasim {

/// Coordinates along the axes of a Grid. NaN stands for one that is not given.
using Place = std::array<double, 3>;

/// Where in a field an observation is taken. It has no corners off the grid.
struct Spot {
  std::size_t field = 0;
  std::vector<Corner> corners{};
  Elevation elevation{};
};

/// A state as a series of fields on their grids. It finds the points that give the value at a
/// place, for a model and for a file alike. One thread at a time may do so.
class Layout {
 public:
  /// `axes` says which axes of the grids count in distances, in the order of a Geometry's rows.
  Layout(std::vector<Grid> grids, std::vector<std::size_t> axes);

  [[nodiscard]] const std::vector<Grid>& grids() const { return grids_; }
  [[nodiscard]] const std::vector<Field>& fields() const { return fields_; }
  [[nodiscard]] const Columns& columns(std::size_t field) const { return columns_[field]; }
  /// The first field whose columns lie where this one's do.
  [[nodiscard]] std::size_t first_alike(std::size_t field) const { return first_alike_[field]; }
  /// The number of points in all fields.
  [[nodiscard]] std::size_t size() const { return fields_.back().first + fields_.back().size; }
  [[nodiscard]] const std::vector<std::size_t>& axes() const { return axes_; }

  // These throw InputError for a request that is malformed, not just off the grid.

  /// The index counts points within the field, or else across all fields.
  [[nodiscard]] Spot at_index(double index, std::optional<std::size_t> field) const;
  [[nodiscard]] Spot at_place(std::size_t field, double x, double y,
                              const Elevation& elevation) const;

  /// Where a field's heights are those of its grid: the levels of a column round an elevation.
  [[nodiscard]] std::optional<Rung> rung(std::size_t field, std::size_t column,
                                         const Elevation& elevation) const;

  /// Adds the points of a corner that have a weight, in the numbering of the whole state.
  void add_nodes(std::size_t field, const Corner& corner, const Bracket& levels,
                 std::vector<Stencil::Neighbour>& nodes) const;

  /// A spot in a model's state, which has no gaps. It has no stencil off the grid.
  struct Site {
    std::optional<Stencil> stencil;
    arma::vec position;  ///< As a column of a Geometry's coordinates. Empty for a site on a node.
  };
  [[nodiscard]] Site site(const Spot& spot, const Place& place = {}) const;
  /// The place's third coordinate is that of the grid.
  [[nodiscard]] Site site(std::size_t field, const Place& place) const;

 private:
  std::vector<Grid> grids_;
  std::vector<std::size_t> axes_;
  std::vector<Field> fields_;
  std::vector<Columns> columns_;
  std::vector<std::size_t> first_alike_;
  mutable std::map<std::size_t, std::unique_ptr<Surface>> surfaces_;  // Made when first needed.
};

}  // namespace dasim
