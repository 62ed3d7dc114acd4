#pragma once

#include <map>

#include "core/remarks.hpp"
#include "dasim/ensemble.hpp"
#include "dasim/options.hpp"
#include "space/layout.hpp"

namespace dasim {

/// Finds which field of a state each observation of a file is of, and where in it.
class Locator {
 public:
  /// `types` maps a name in the file to the variable that it observes, or to nothing to leave it
  /// out. The layout must outlive this object.
  explicit Locator(const Layout& layout, Table types = {})
      : layout_(&layout), types_(std::move(types)) {}

  [[nodiscard]] bool is_left_out(const ObservationRecord& record) const;
  /// Empty if the record names no field of the state, and could be of several.
  [[nodiscard]] std::optional<std::size_t> find_field(const ObservationRecord& record) const;

  /// `field_heights` has an entry for each field, if any has heights that differ by column or
  /// member. Also gives the horizontal place in the grid's terms. Throws InputError, without the
  /// file and line.
  [[nodiscard]] Spot locate(const ObservationRecord& record, Place& place, Remarks& remarks,
                            const std::vector<std::optional<Grid::Axis>>& field_heights = {}) const;

 private:
  [[nodiscard]] const Value* mapping_of(const ObservationRecord& record) const;
  [[nodiscard]] std::optional<std::size_t> field_named(const std::string& name) const;
  [[nodiscard]] std::size_t field_of(const ObservationRecord& record) const;

  const Layout* layout_;
  Table types_;
  mutable std::map<std::string, std::optional<std::size_t>> known_names_;
};

}  // namespace dasim
