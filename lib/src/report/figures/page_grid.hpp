#pragma once

#include <vector>

#include "report/figures/plot.hpp"

namespace dasim {

/// Where the panels and the legend of a figure go. Lengths are in inches.
class PageGrid {
 public:
  /// In fractions of the figure, from its lower left corner.
  struct Box {
    double left;
    double right;
    double bottom;
    double top;
  };

  /// The plot must outlive the grid.
  explicit PageGrid(const Plot& plot);

  [[nodiscard]] double width() const { return width_; }
  [[nodiscard]] double height() const { return height_; }
  [[nodiscard]] double frame_width() const { return frame_width_; }
  /// Whether the names along the horizontal axis are too long to stand level.
  [[nodiscard]] bool slants_tics(const Panel& panel) const;
  /// The most letters that fit in a panel's title, and in the name of a tic.
  [[nodiscard]] std::size_t title_letters() const;
  static constexpr std::size_t tic_letters = 24;

  [[nodiscard]] Box frame(std::size_t panel) const;
  [[nodiscard]] Box colour_bar(std::size_t panel) const;

  /// One series for each distinct title.
  [[nodiscard]] const std::vector<const Series*>& legend() const { return legend_; }
  [[nodiscard]] Box legend_entry(std::size_t entry) const;

 private:
  std::size_t columns_;
  double frame_width_;
  double frame_height_;
  double left_margin_ = 0;
  double cell_width_ = 0;
  double cell_height_ = 0;
  std::vector<const Series*> legend_;
  double entry_width_ = 0;
  std::size_t legend_columns_ = 1;
  std::size_t legend_rows_ = 0;
  double width_ = 0;
  double height_ = 0;
};

}  // namespace dasim
