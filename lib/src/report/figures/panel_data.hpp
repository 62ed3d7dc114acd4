#pragma once

#include "report/figures/plot.hpp"
#include "results/result_tables.hpp"

namespace dasim {

/// The rows behind one panel.
struct PanelData {
  const Settings* spec;
  const ResultTable* table;
  Rows rows;

  /// Where a column's values lie along an axis. Words, and with `evenly` also unevenly spaced
  /// numbers, become categories at 0, 1, ... Sets the axis's tics where the values call for them.
  [[nodiscard]] std::map<std::string, double> place(const std::string& column, bool evenly,
                                                    Axis& axis) const;

  /// The values of these columns in a row, in words: "LETKF, members 10".
  [[nodiscard]] std::string describe(std::size_t row,
                                     const std::vector<std::string>& columns) const;
};

/// A heat map, or filled contours.
void fill_raster(PanelData data, Panel& panel);

}  // namespace dasim
