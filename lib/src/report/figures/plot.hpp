#pragma once

#include <armadillo>
#include <cstdint>
#include <string>
#include <vector>

#include "core/no_value.hpp"

// A figure as numbers and styles, free of both the tables and the drawing program.
namespace dasim {

struct Axis {
  std::string label{};
  bool log = false;
  double low = no_value;  ///< No value leaves the choice to the data.
  double high = no_value;
  std::vector<std::pair<double, std::string>> tics{};  ///< Empty for automatic ones.
  bool categories = false;
};

struct Series {
  enum class Mark : std::uint8_t {
    line,
    line_with_points,
    points,
    bars,
    band,
    level,
    published,
    diverged,
    no_skill,
    site
  };

  std::string title{};  ///< Empty keeps it out of the legend.
  Mark mark = Mark::line;
  std::string colour = "#000000";
  std::size_t symbol = 0;
  std::size_t dashes = 0;
  /// Columns of x, y and a size: an error bar's or band's half-height, or a bar's width.
  arma::mat points{};
  /// For each point, 1 if it is a mean over surviving runs and 2 if it has no skill. May be empty.
  arma::rowvec caveats{};
};

/// Values on an even grid, from the first cell's centre to the last one's.
struct Raster {
  arma::mat z{};  ///< One row per y.
  double x_first = 0;
  double x_last = 0;
  double y_first = 0;
  double y_last = 0;
  std::size_t bands = 0;  ///< 0 for a smooth scale.
  bool two_sided = false;
  bool has_land = false;  ///< Whether cells without a value are grey.
  arma::umat marked{};    ///< Nonzero for a marked cell.
};

struct Panel {
  std::string title{};
  Axis x{};
  Axis y{};
  Axis z{};
  std::vector<Series> series{};
  Raster raster{};
};

struct Plot {
  std::size_t columns = 1;
  std::vector<Panel> panels{};
};

}  // namespace dasim
