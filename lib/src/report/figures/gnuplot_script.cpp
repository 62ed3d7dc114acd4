#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>

#include "core/text.hpp"
#include "report/figures/gnuplot.hpp"
#include "report/figures/page_grid.hpp"
#include "report/figures/ranges.hpp"

namespace dasim {
namespace {

using Mark = Series::Mark;

constexpr std::string_view preamble =
    R"(# Draw this again with: gnuplot -e "format='pdf'" {name}.gp    (or png, svg)
# dasim writes it anew with each report, so restyle a copy.
if (!exists("format")) format = "png"
width = {width:.2f}    # inches
height = {height:.2f}
set encoding utf8
if (format eq "png") set terminal pngcairo noenhanced size width*192, height*192 font "DejaVu Sans,8" fontscale 2 linewidth 2 pointscale 2
if (format eq "pdf") set terminal pdfcairo noenhanced size width, height font "DejaVu Sans,8" fontscale 0.375*2 linewidth 0.75 pointscale 0.6
if (format eq "svg") set terminal svg noenhanced size width*96, height*96 dynamic font "DejaVu Sans,10.7" background "white"
set output "{name}.".format
data = "{name}.dat"
set tics out nomirror scale 0.5
set multiplot
)";

// Viridis, and blue through white to vermilion.
constexpr std::string_view one_sided_palette =
    R"((0 "#440154", 1 "#414487", 2 "#2a788e", 3 "#22a884", 4 "#7ad151", 5 "#fde725"))";
constexpr std::string_view two_sided_palette =
    R"((0 "#053061", 1 "#4393c3", 2 "#f7f7f7", 3 "#e08214", 4 "#7f3b08"))";

// Later columns of one case get dashes and the open form of its symbol.
std::string drawing_style(const Series& series) {
  constexpr std::array filled_symbols = {7, 5, 9, 13, 11, 15};
  const int symbol =
      filled_symbols[series.symbol % filled_symbols.size()] - (series.dashes > 0 ? 1 : 0);
  const std::string colour = fmt::format(R"(linecolor "{}")", series.colour);
  const std::string line = fmt::format("{} linewidth 1.3 dashtype {}", colour, series.dashes + 1);
  switch (series.mark) {
    case Mark::line:
    case Mark::level:
      return "lines " + line;
    case Mark::line_with_points:
      return fmt::format("linespoints {} pointtype {} pointsize 0.7", line, symbol);
    case Mark::points:
      return fmt::format("points {} pointtype {} pointsize {}", colour, symbol,
                         series.points.n_cols > 100 ? 0.15 : 0.8);
    case Mark::bars:
      return fmt::format("boxes {} fillstyle transparent solid 0.75 border", colour);
    case Mark::band:
      return fmt::format("filledcurves {} fillstyle transparent solid 0.2 noborder", colour);
    case Mark::diverged:
      return fmt::format("points {} pointtype 6 pointsize 1.7 linewidth 0.8", colour);
    case Mark::no_skill:
      return fmt::format("points {} pointtype 4 pointsize 1.6 linewidth 0.8", colour);
    case Mark::site:
      return fmt::format("points {} pointtype 7 pointsize {}", colour,
                         series.points.n_cols > 100 ? 0.12 : 0.3);
    case Mark::published:
      return fmt::format("points {} pointtype 2 pointsize 1.2 linewidth 1.3", colour);
  }
  return {};
}

class ScriptWriter {
 public:
  ScriptWriter(const Plot& plot, const std::string& name) : grid_(plot) {
    files_.script = fmt::format(preamble, fmt::arg("name", name), fmt::arg("width", grid_.width()),
                                fmt::arg("height", grid_.height()));
    for (std::size_t i = 0; i < plot.panels.size(); ++i) write_panel(plot, i);
    write_legend();
    line("\nunset multiplot");
  }

  GnuplotFiles take() { return std::move(files_); }

 private:
  void line(const std::string& text) { files_.script += text + '\n'; }

  void place(const PageGrid::Box& box) {
    line(
        fmt::format("set lmargin at screen {:.4f}; set rmargin at screen {:.4f}; set bmargin at "
                    "screen {:.4f}; set tmargin at screen {:.4f}",
                    box.left, box.right, box.bottom, box.top));
  }

  void write_panel(const Plot& plot, std::size_t number) {
    const Panel& panel = plot.panels[number];
    const bool lettered = plot.panels.size() > 1 && plot.panels.size() <= 26;
    const std::string title =
        lettered ? fmt::format("({}) {}", static_cast<char>('a' + number), panel.title)
                 : panel.title;
    line(fmt::format("\n# Panel {}", number + 1));
    place(grid_.frame(number));
    line("set label 1 " + gnuplot_text(shortened(title, grid_.title_letters())) +
         " at graph 0, 1 offset 0, 0.9");
    write_axis("x", panel.x, grid_.frame_width() * 1.9 * 6 / tic_digits(panel.x),
               grid_.slants_tics(panel) ? " rotate by 35 right" : "");
    write_axis("y", panel.y, 6, "");
    if (panel.raster.z.is_empty()) {
      write_curves(panel);
    } else {
      write_raster(panel, grid_.colour_bar(number));
    }
  }

  void write_axis(const char* name, const Axis& axis, double tic_count,
                  std::string_view tic_style) {
    line(fmt::format("unset logscale {0}; set {0}range [{1}:{2}]{3}", name, axis.low, axis.high,
                     axis.log ? fmt::format("; set logscale {}", name) : ""));
    line(fmt::format("set {}label {}", name, gnuplot_text(axis.label)));
    std::vector<std::string> tics;
    for (const auto& [at, text] :
         axis.tics.empty() && axis.log ? logarithmic_tics(axis) : axis.tics) {
      // A tic's label is a format.
      std::string format;
      for (const char c : shortened(text, PageGrid::tic_letters)) {
        format.append(c == '%' ? 2 : 1, c);
      }
      tics.push_back(fmt::format("{} {}", gnuplot_text(format), at));
    }
    const std::string spacing =
        tics.empty()
            ? fmt::format("{:g} format \"%.{}g\"", tic_step(axis, tic_count), tic_digits(axis))
            : fmt::format("({})", join(tics));
    line(fmt::format("unset {0}tics; set {0}tics out nomirror scale 0.5{1} {2}", name, tic_style,
                     spacing));
  }

  // Adds a block to the data file, and returns how the script refers to it.
  std::string add_block(const arma::mat& rows, const std::string& comment) {
    files_.data += fmt::format("# Block {}: {}\n", blocks_, comment);
    for (arma::uword j = 0; j < rows.n_rows; ++j) {
      for (arma::uword i = 0; i < rows.n_cols; ++i) {
        files_.data += (std::isnan(rows(j, i)) ? "NaN" : fmt::format("{}", rows(j, i))) +
                       (i + 1 < rows.n_cols ? ' ' : '\n');
      }
    }
    files_.data += "\n\n";
    return fmt::format("data index {}", blocks_++);
  }

  void write_curves(const Panel& panel) {
    std::vector<std::string> elements;
    for (const Series& series : panel.series) {
      if (series.points.is_empty()) continue;
      const std::string style = drawing_style(series);
      if (series.mark == Mark::level) {
        const double y = series.points(1);
        if (const double error = series.points(2); error > 0) {
          elements.insert(
              elements.begin(),
              fmt::format("'+' using 1:({}):({}) with {}", y - error, y + error,
                          drawing_style({.mark = Mark::band, .colour = series.colour})));
        }
        elements.push_back(fmt::format("{} with {}", y, style));
        continue;
      }
      const std::string block =
          add_block(series.points.t(), "x, y, size of " + gnuplot_text(series.title));
      const char* columns = series.mark == Mark::bars ? "1:2:3" : "1:2";
      elements.push_back(fmt::format("{} using {} with {}", block,
                                     series.mark == Mark::band ? "1:($2-$3):($2+$3)" : columns,
                                     style));
      if (series.mark == Mark::bars || series.mark == Mark::band ||
          series.points.row(2).max() == 0) {
        continue;
      }
      elements.insert(
          elements.end() - 1,
          series.mark == Mark::line
              ? fmt::format("{} using 1:($2-$3):($2+$3) with {}", block,
                            drawing_style({.mark = Mark::band, .colour = series.colour}))
              : fmt::format(R"({} using 1:($2-$3):(0):(2*$3) with vectors nohead linecolor "{}")",
                            block, series.colour));
    }
    if (elements.empty()) elements.emplace_back("NaN");
    line("set border 3; unset key; unset colorbox");
    line("plot " + join(elements, ", \\\n     "));
  }

  void write_raster(const Panel& panel, const PageGrid::Box& bar) {
    const Raster& raster = panel.raster;
    Axis z = panel.z;
    if (std::isnan(z.low)) z = {z.label, false, 0, 1};
    write_axis("cb", z, 6, "");
    line("set cblabel offset 1, 0");
    line(fmt::format("set palette defined {}; set palette maxcolors {}",
                     raster.two_sided ? two_sided_palette : one_sided_palette, raster.bands));
    line(fmt::format(
        "set border 15; unset key; set colorbox user origin {:.4f}, {:.4f} size {:.4f}, {:.4f}",
        bar.left, bar.bottom, bar.right - bar.left, bar.top - bar.bottom));
    const auto step = [](double first, double last, arma::uword cells) {
      return cells > 1 ? (last - first) / static_cast<double>(cells - 1) : 1;
    };
    const double dx = step(raster.x_first, raster.x_last, raster.z.n_cols);
    const double dy = step(raster.y_first, raster.y_last, raster.z.n_rows);
    // gnuplot needs two rows and columns; the copies fall outside the axes.
    const arma::mat cells =
        arma::repmat(raster.z, raster.z.n_rows == 1 ? 2 : 1, raster.z.n_cols == 1 ? 2 : 1);
    const std::string image =
        fmt::format("{} matrix using ({} + {}*$1):({} + {}*$2):3 with image{}",
                    add_block(cells, "one row per y"), raster.x_first, dx, raster.y_first, dy,
                    cells.n_elem < 2000 ? " pixels" : "");
    std::string marks = annotations(raster, dx, dy);
    for (const Series& series : panel.series) {
      // Beside the middle of the cell, where its value may stand.
      const double aside = series.mark == Mark::site ? 0 : 0.3;
      marks += fmt::format(", {} using ($1 + {}):($2 + {}) with {}",
                           add_block(series.points.t(), "x, y of " + gnuplot_text(series.title)),
                           aside * dx, aside * dy, drawing_style(series));
    }
    if (raster.has_land) {
      line(
          R"(set object 1 rectangle from graph 0, 0 to graph 1, 1 behind fillcolor "#b0b0b0" fillstyle solid noborder)");
    }
    line(fmt::format("plot {}{}", image, marks));
    if (raster.has_land) line("unset object 1");
  }

  // A few cells show their values, starred where marked. Among many, a marked one gets a ring.
  std::string annotations(const Raster& raster, double dx, double dy) {
    const bool few = !raster.has_land && raster.z.n_rows <= 8 && raster.z.n_cols <= 6;
    const arma::uvec chosen =
        few ? arma::uvec(arma::find_finite(raster.z)) : arma::uvec(arma::find(raster.marked));
    if (chosen.is_empty()) return {};
    const auto cells = arma::conv_to<arma::mat>::from(arma::ind2sub(arma::size(raster.z), chosen));
    const std::string block =
        add_block(arma::join_rows(raster.x_first + dx * cells.row(1).t(),
                                  raster.y_first + dy * cells.row(0).t(), raster.z(chosen),
                                  arma::conv_to<arma::vec>::from(raster.marked(chosen))),
                  "x, y, z and mark of single cells");
    if (!few) {
      return fmt::format(R"(, {} with points pointtype 6 pointsize 0.25 linecolor "#d55e00")",
                         block);
    }
    line("set style textbox opaque noborder");
    return fmt::format(
        R"(, {} using 1:2:(sprintf("%.3g%s", $3, $4 > 0 ? "*" : "")) with labels boxed)", block);
  }

  // The legend has a strip of its own below the panels, so it can cover no data.
  void write_legend() {
    if (grid_.legend().empty()) return;
    line(
        "\n# Legend\nunset border; unset tics; unset label; unset xlabel; unset ylabel; unset "
        "colorbox; unset logscale");
    line("set xrange [0:1]; set yrange [0:1]");
    for (std::size_t i = 0; i < grid_.legend().size(); ++i) {
      const Series& series = *grid_.legend()[i];
      const PageGrid::Box box = grid_.legend_entry(i);
      line(
          fmt::format("set key at screen {:.4f}, {:.4f} left top Left reverse samplen 2.5; plot "
                      "'+' using (NaN):(NaN) with {} title {}",
                      box.left, box.top, drawing_style(series), gnuplot_text(series.title)));
    }
  }

  PageGrid grid_;
  GnuplotFiles files_;
  std::size_t blocks_ = 0;
};

}  // namespace

GnuplotFiles to_gnuplot(Plot plot, const std::string& name) {
  std::ranges::for_each(plot.panels, settle_ranges);
  return ScriptWriter(plot, name).take();
}

// gnuplot runs what stands between backticks and expands macros after @ before it reads a string's
// octal escapes, so those are safe. Version 5 would take a digit after one as a part of it.
std::string gnuplot_text(std::string_view text) {
  std::string quoted = "\"";
  bool escaped = false;
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    escaped = std::string_view("\"'`@\\").find(c) != std::string_view::npos ||
              (escaped && std::isdigit(code) != 0);
    quoted += escaped ? fmt::format("\\{:03o}", code) : std::string(1, code < ' ' ? ' ' : c);
  }
  return quoted + '"';
}

}  // namespace dasim
