#pragma once

#include "offline/observation_rows.hpp"
#include "space/neighbours.hpp"

namespace dasim {

/// The store's grids, with the period that the settings or the observations give. The vertical
/// counts in distances on a plane, and on the sphere only if the settings have a length for it.
Layout layout_of(const EnsembleStore& store, const Settings& settings,
                 const std::vector<ObservationRecord>& records);

/// The one space in which localization measures, whatever units the fields' coordinates have.
class Distances {
 public:
  /// Throws InputError if the fields have no such space. All must outlive this object.
  Distances(const Layout& layout, const EnsembleStore& store, const AnalysisSettings& settings,
            const std::vector<ObservationRecord>& records, Remarks& remarks);

  /// It has no coordinates.
  [[nodiscard]] const Geometry& geometry() const { return geometry_; }
  [[nodiscard]] const Taper& taper() const { return taper_; }
  [[nodiscard]] bool is_vertical() const { return layout_->axes().back() == 2; }
  /// Whether the true heights of columns and members count, for fields that have them.
  [[nodiscard]] bool uses_true_heights() const { return true_heights_; }
  /// The unit of horizontal distances, if it is known.
  [[nodiscard]] std::string unit() const;

  /// The height of each point of a slab, or of each level if all columns agree.
  [[nodiscard]] arma::vec heights(std::size_t field, const Slab& slab) const;
  [[nodiscard]] bool differs_by_column(std::size_t field) const;
  /// A row for each axis of the geometry. Any vertical one is left for the caller to fill.
  [[nodiscard]] arma::mat places(std::size_t field, std::span<const std::size_t> columns) const;

  /// A column for each row, with NaN along an axis where it has no place. `heights` are those of
  /// the predictions. Throws InputError.
  [[nodiscard]] arma::mat positions(const ObservationRows& rows, const arma::vec& heights,
                                    Remarks& remarks) const;
  /// The taper of each of these rows. Empty if no type has lengths of its own.
  [[nodiscard]] std::vector<Taper> tapers(const ObservationRows& rows,
                                          const arma::uvec& chosen) const;

 private:
  [[nodiscard]] const Grid::Axis* vertical_of(std::size_t field) const;
  void find_horizontal_units();
  void find_vertical_units(Remarks& remarks);
  [[nodiscard]] double in_space(std::size_t field, double height) const;
  [[nodiscard]] double own_height(const ObservationRecord& record, std::size_t field,
                                  Remarks& remarks) const;

  [[nodiscard]] Place horizontal_place(const ObservationRows& rows, std::size_t row,
                                       Remarks& remarks) const;

  const Layout* layout_;
  const EnsembleStore* store_;
  const AnalysisSettings* settings_;
  Geometry geometry_;
  Taper taper_;
  bool logarithmic_;
  bool true_heights_;
  std::size_t horizontal_field_ = 0;  // The field whose units are those of the space.
  std::size_t vertical_field_ = 0;
  std::vector<std::array<double, 3>> factors_;
};

}  // namespace dasim
