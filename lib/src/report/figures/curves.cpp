#include "report/figures/curves.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "report/figures/style.hpp"
#include "results/claim_rows.hpp"
#include "results/claims.hpp"

namespace dasim {
namespace {

using Mark = Series::Mark;

constexpr std::size_t most_marked_points = 25;

template <typename Item>
std::size_t position_in(std::vector<Item>& items, const Item& item) {
  const auto position = static_cast<std::size_t>(std::ranges::find(items, item) - items.begin());
  if (position == items.size()) items.push_back(item);
  return position;
}

double caveat_of(const ResultTable& table, std::size_t row) {
  if (table.text(row, "status") == "diverged" || table.text(row, "outcome") == "diverged") return 1;
  return table.number(row, "skill") < 0 ? 2 : 0;
}

// Columns of x, y, the size that another column gives, and the caveat. A case that always diverged
// leaves a gap.
arma::mat points_with_caveats(const PanelData& curve, const std::map<std::string, double>& places,
                              const Axis& axis, const std::string& y, const std::string& size) {
  std::vector<double> numbers;
  for (const std::size_t row : curve.rows) {
    const auto place = places.find(curve.table->text(row, curve.spec->text("x")));
    const double x = place != places.end() ? place->second : no_value;
    if (x < axis.low || x > axis.high) continue;
    numbers.insert(numbers.end(),
                   {x, curve.table->number(row, y), std::fmax(curve.table->number(row, size), 0),
                    caveat_of(*curve.table, row)});
  }
  arma::mat points = arma::reshape(arma::vec(numbers), 4, numbers.size() / 4);
  return points.row(0).has_nan() ? points : points.cols(arma::stable_sort_index(points.row(0)));
}

arma::mat points_of(const PanelData& curve, const std::map<std::string, double>& places,
                    const Axis& axis, const std::string& y, const std::string& size) {
  return points_with_caveats(curve, places, axis, y, size).head_rows(3);
}

// A ring or a square round each point that has a caveat. A level has no points, so its title tells.
void mark_caveats(Panel& panel) {
  std::array marks = {Series{.title = "without diverged runs", .mark = Mark::diverged},
                      Series{.title = "no skill", .mark = Mark::no_skill}};
  for (Series& series : panel.series) {
    for (arma::uword i = 0; i < series.caveats.n_elem; ++i) {
      if (series.caveats(i) == 0 || std::isnan(series.points(1, i))) continue;
      Series& mark = marks.at(static_cast<std::size_t>(series.caveats(i)) - 1);
      if (series.mark == Mark::level) {
        series.title += fmt::format(" ({})", mark.title);
      } else {
        mark.points =
            arma::join_rows(mark.points, arma::vec{series.points(0, i), series.points(1, i), 0});
      }
    }
  }
  for (Series& mark : marks) {
    if (!mark.points.is_empty()) panel.series.push_back(std::move(mark));
  }
}

// The share of the values of x in each of equal bins.
arma::mat counted_bars(const PanelData& curve, const PanelData& all, const Axis& axis) {
  const auto values_of = [](const PanelData& data) {
    arma::vec values(data.rows.size());
    std::ranges::transform(data.rows, values.begin(), [&](std::size_t row) {
      return data.table->number(row, data.spec->text("x"));
    });
    return arma::vec(values(arma::find_finite(values)));
  };
  const arma::vec values = values_of(curve);
  if (values.is_empty()) return {};
  const double low = std::isnan(axis.low) ? values_of(all).min() : axis.low;
  const double high = std::isnan(axis.high) ? values_of(all).max() : axis.high;
  const std::size_t bins = curve.spec->count("bins");
  const double width = high > low ? (high - low) / static_cast<double>(bins) : 1;
  arma::mat bars(3, bins, arma::fill::zeros);
  bars.row(0) =
      low + width * (arma::regspace<arma::rowvec>(0, static_cast<double>(bins) - 1) + 0.5);
  bars.row(2).fill(width);
  for (const double value : values) {
    if (value < low || value > high) continue;
    bars(1, std::min(bins - 1, static_cast<std::size_t>((value - low) / width))) +=
        1 / static_cast<double>(values.n_elem);
  }
  return bars;
}

Mark mark_for(const Settings& spec, const arma::mat& points, bool categories) {
  if (spec.text("kind") == "histogram") return Mark::bars;
  // A case to which the axis does not apply, such as a method without members, spans it.
  if (points.n_cols == 1 && std::isnan(points(0))) return Mark::level;
  if (spec.text("kind") == "scatter" || categories) return Mark::points;
  return points.n_cols <= most_marked_points ? Mark::line_with_points : Mark::line;
}

// Points in one category stand side by side.
void spread_within_categories(Panel& panel) {
  std::map<double, std::vector<double*>> crowds;
  for (Series& series : panel.series) {
    if (series.mark != Mark::points) continue;
    for (arma::uword i = 0; i < series.points.n_cols; ++i) {
      if (!std::isnan(series.points(0, i))) {
        crowds[series.points(0, i)].push_back(&series.points(0, i));
      }
    }
  }
  for (const auto& [place, crowd] : crowds) {
    const auto count = static_cast<double>(crowd.size());
    double slot = (1 - count) / 2;
    for (double* x : crowd) *x += std::min(0.15, 0.7 / count) * slot++;
  }
}

}  // namespace

void CurveMaker::fill(const PanelData& data, Panel& panel) {
  const Settings& spec = *data.spec;
  const bool counts = !spec.has("y");
  const Places places = counts ? Places{} : data.place(spec.text("x"), false, panel.x);
  const std::vector<std::string> columns = series_columns(data);
  const std::vector<Rows> groups = group_rows(*data.table, data.rows, columns);
  if (spec.has("level")) {
    panel.series.push_back({.mark = Mark::level,
                            .colour = "#888888",
                            .dashes = 2,
                            .points = arma::vec{no_value, spec.real("level"), 0}});
  }
  if (spec.has("reference") && !groups.empty()) {
    const std::string& column = spec.text("reference");
    panel.series.push_back(
        {.title = column_words(column),
         .points = points_of({&spec, data.table, groups[0]}, places, panel.x, column, "")});
  }
  if (spec.has("points") && !groups.empty()) {
    const std::string& column = spec.text("points");
    panel.series.push_back(
        {.title = column_words(column),
         .mark = Mark::points,
         .dashes = 1,
         .points = points_of({&spec, data.table, groups[0]}, places, panel.x, column, "")});
  }
  for (const Rows& rows : groups) {
    const PanelData curve{&spec, data.table, rows};
    std::string name = data.describe(rows[0], columns);
    // These tables have no status of their own, but leave out diverged runs all the same.
    const std::string& table = data.table->name;
    if ((table == "variables" || table == "correlations" || table == "ranks") &&
        ClaimRows(*tables_, *data.table, "", {}).diverged(rows[0])) {
      name += " (without diverged runs)";
    }
    if (counts) {
      Series& bars = panel.series.emplace_back(styled(curve, name));
      bars.mark = Mark::bars;
      bars.points = counted_bars(curve, data, panel.x);
    } else {
      add_curves(curve, places, name, groups.size() == 1 && !spec.has("facet"), panel);
    }
  }
  if (panel.x.categories) spread_within_categories(panel);
  mark_caveats(panel);
  if (!counts) add_published(data, places, panel);
}

// Unless the recipe says otherwise: the label, and whatever else tells its rows apart at one x.
std::vector<std::string> CurveMaker::series_columns(const PanelData& data) const {
  if (data.spec->has("series")) return data.spec->texts("series");
  std::vector<std::string> candidates = tables_->case_columns();
  const std::string x = data.spec->text("x");
  if (data.spec->text("kind") == "lines") {
    // Along a coordinate, each variable is a point and no curve of its own.
    const bool in_space = x == "x" || x == "z";
    candidates.insert(candidates.end(), {"repeat", in_space ? "x" : "index"});
    if (in_space) candidates.emplace_back("z");
  }
  const auto by_label = group_rows(*data.table, data.rows, {"label"});
  std::erase_if(candidates, [&](const std::string& column) {
    const auto differs = [&](const Rows& rows) { return varies(*data.table, rows, column); };
    return column != "label" && (column == x || std::ranges::none_of(by_label, differs));
  });
  return candidates;
}

Series CurveMaker::styled(const PanelData& curve, const std::string& name) {
  const std::string method = curve.table->text(curve.rows[0], "method");
  const std::size_t number = position_in(seen_, {method, name});
  return {.title = name,
          .colour = method.empty() ? ordinal_colour(number)
                                   : method_colour(method, position_in(variants_[method], name)),
          .symbol = number};
}

void CurveMaker::add_curves(const PanelData& curve, const Places& places, const std::string& name,
                            bool alone, Panel& panel) {
  const Settings& spec = *curve.spec;
  const std::vector<std::string> columns = spec.texts("y");
  // Where the axis or the panel's title names the case, the legend need only tell the columns
  // apart.
  const bool label_shown =
      spec.text("x") == "label" || std::ranges::count(texts_or_none(spec, "facet"), "label") > 0;
  const bool named = !label_shown || name != curve.table->text(curve.rows[0], "label");
  const Series style = styled(curve, name);
  if (spec.has("variance")) {
    Series band{.mark = Mark::band,
                .colour = style.colour,
                .points = points_of(curve, places, panel.x, columns[0], spec.text("variance"))};
    band.points.row(2) = 2 * arma::sqrt(band.points.row(2));
    panel.series.insert(panel.series.begin(), std::move(band));
  }
  for (std::size_t k = 0; k < columns.size(); ++k) {
    Series series = style;
    const arma::mat points =
        points_with_caveats(curve, places, panel.x, columns[k], columns[k] + "_se");
    series.points = points.head_rows(3);
    series.caveats = points.row(3);
    if (arma::uvec(arma::find_finite(series.points.row(1))).is_empty()) continue;
    series.mark = mark_for(spec, series.points, panel.x.categories);
    series.dashes = k;
    if (series.mark == Mark::bars) {
      const auto gaps = static_cast<double>(places.size() - 1);
      series.points.row(2).fill(gaps > 0 ? arma::range(series.points.row(0)) / gaps : 1);
    }
    if (columns.size() > 1) series.title = fmt::format("{}: {}", name, column_words(columns[k]));
    // The columns of a case that has the panel to itself are told apart by colour too.
    if (alone && named && columns.size() > 1 && !spec.has("variance")) {
      series.title = column_words(columns[k]);
      series.colour = ordinal_colour(position_in(columns_seen_, columns[k]));
    }
    if (!named) series.title.clear();
    if (!named && columns.size() > 1) {
      panel.series.push_back({.title = column_words(columns[k]),
                              .mark = series.mark,
                              .colour = "#555555",
                              .dashes = k});
    }
    panel.series.push_back(std::move(series));
  }
}

void CurveMaker::add_published(const PanelData& data, const Places& places, Panel& panel) const {
  if (claims_->empty() || data.rows.size() > 1000) return;
  Series marks{.title = "published", .mark = Mark::published};
  for (const std::string& column : data.spec->texts("y")) {
    for (const std::size_t row : data.rows) {
      const double value =
          published_value(*claims_, *tables_, data.spec->text("table"), row, column);
      const auto place = places.find(data.table->text(row, data.spec->text("x")));
      if (!std::isnan(value) && place != places.end()) {
        marks.points = arma::join_rows(marks.points, arma::vec{place->second, value, 0});
      }
    }
  }
  if (!marks.points.is_empty()) panel.series.push_back(std::move(marks));
}

}  // namespace dasim
