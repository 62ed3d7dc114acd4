#include "report/figures/page_grid.hpp"
#include "report/figures/ranges.hpp"

#include <algorithm>
#include <array>

namespace dasim {
namespace {

constexpr double letter_width = 0.066;

constexpr double top_margin = 0.28;
constexpr double entry_height = 0.19;

double text_width(const std::string& text) {
  return letter_width * static_cast<double>(text.size());
}

// The margins hold labels of 6 digits.
double excess_of_labels(const Axis& axis) {
  const int digits = tic_digits(axis);
  return digits > 6 ? letter_width * (digits - 4) : 0;
}

double widest_tic(const Panel& panel) {
  double widest = 0;
  for (const auto& [at, text] : panel.x.tics) {
    widest = std::max(widest, text_width(text.substr(0, PageGrid::tic_letters)));
  }
  return widest;
}

}  // namespace

PageGrid::PageGrid(const Plot& plot) : columns_(plot.columns) {
  constexpr std::array widths = {4.4, 2.9, 2.1, 1.6, 1.3};
  frame_width_ = widths[std::min(columns_, widths.size()) - 1];
  frame_height_ = columns_ == 1 && plot.panels.size() > 1
                      ? 1.2
                      : std::max(1.05, (columns_ > 2 ? 0.85 : 0.68) * frame_width_);

  double right_margin = 0;
  double longest_tic = 0;
  for (const Panel& panel : plot.panels) {
    left_margin_ = std::max(left_margin_, 0.8 + excess_of_labels(panel.y));
    right_margin =
        std::max(right_margin, panel.raster.z.is_empty() ? 0.16 + (excess_of_labels(panel.x) / 2)
                                                         : 0.95 + excess_of_labels(panel.z));
    if (slants_tics(panel)) longest_tic = std::max(longest_tic, widest_tic(panel));
    for (const Series& series : panel.series) {
      const auto same = [&](const Series* other) { return other->title == series.title; };
      if (series.title.empty() || std::ranges::any_of(legend_, same)) continue;
      legend_.push_back(&series);
      entry_width_ = std::max(entry_width_, 0.6 + text_width(series.title));
    }
  }
  cell_width_ = left_margin_ + frame_width_ + right_margin;
  cell_height_ = top_margin + frame_height_ + 0.46 + (0.6 * longest_tic);
  width_ = std::max(cell_width_ * static_cast<double>(columns_), entry_width_ + 0.2);
  if (!legend_.empty()) {
    const auto fitting =
        std::max<std::size_t>(1, static_cast<std::size_t>((width_ - 0.2) / entry_width_));
    legend_rows_ = (legend_.size() + fitting - 1) / fitting;
    legend_columns_ = (legend_.size() + legend_rows_ - 1) / legend_rows_;
  }
  const std::size_t rows = (plot.panels.size() + columns_ - 1) / columns_;
  height_ = (cell_height_ * static_cast<double>(rows)) +
            (entry_height * static_cast<double>(legend_rows_)) + 0.08;
}

bool PageGrid::slants_tics(const Panel& panel) const {
  return widest_tic(panel) * static_cast<double>(panel.x.tics.size()) > frame_width_;
}

std::size_t PageGrid::title_letters() const {
  return static_cast<std::size_t>((cell_width_ - 0.3) / letter_width);
}

PageGrid::Box PageGrid::frame(std::size_t panel) const {
  const std::size_t row = panel / columns_;
  const double left = (cell_width_ * static_cast<double>(panel % columns_)) + left_margin_;
  const double top = height_ - (cell_height_ * static_cast<double>(row)) - top_margin;
  return {left / width_, (left + frame_width_) / width_, (top - frame_height_) / height_,
          top / height_};
}

PageGrid::Box PageGrid::colour_bar(std::size_t panel) const {
  const Box box = frame(panel);
  return {box.right + (0.08 / width_), box.right + (0.2 / width_), box.bottom, box.top};
}

PageGrid::Box PageGrid::legend_entry(std::size_t entry) const {
  const std::size_t column = entry / legend_rows_;
  const double left = ((width_ - (entry_width_ * static_cast<double>(legend_columns_))) / 2) +
                      (entry_width_ * static_cast<double>(column));
  const double top =
      (entry_height * static_cast<double>(legend_rows_ - (entry % legend_rows_))) + 0.04;
  return {left / width_, (left + entry_width_) / width_, (top - entry_height) / height_,
          top / height_};
}

}  // namespace dasim
