#pragma once

#include "dasim/ensemble.hpp"
#include "dasim/options.hpp"
#include "space/layout.hpp"

namespace dasim {

/// Finds where in a state each observation of a file is taken.
class Locator {
 public:
  /// `types` maps a name in the file to the variable that it observes, or to nothing to leave it
  /// out. The layout must outlive this object.
  explicit Locator(const Layout& layout, Table types = {})
      : layout_(&layout), types_(std::move(types)) {}

  /// Whether the observation has no value, or is of a type that is left out.
  [[nodiscard]] bool skips(const ObservationRecord& record) const;
  /// Without `interpolate`, a record that has no index gets a place but no stencil, so its variable
  /// and place need not be on any grid. Throws InputError, without the file and line.
  [[nodiscard]] Layout::Site locate(const ObservationRecord& record, bool interpolate = true) const;

 private:
  [[nodiscard]] const Grid& grid_of(const ObservationRecord& record) const;
  [[nodiscard]] Place place_of(const ObservationRecord& record) const;

  const Layout* layout_;
  Table types_;
};

}  // namespace dasim
