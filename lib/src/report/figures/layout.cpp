#include "report/figures/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "report/figures/curves.hpp"
#include "report/figures/observed.hpp"
#include "report/figures/style.hpp"

namespace dasim {
namespace {

Axis read_axis(const Settings& spec, const std::string& name, const std::string& column) {
  Axis axis{.label = spec.has(name + "_label") ? spec.text(name + "_label") : axis_words(column),
            .log = std::ranges::count(texts_or_none(spec, "log"), name) > 0};
  if (spec.has(name + "_range")) {
    axis.low = spec.reals(name + "_range")(0);
    axis.high = spec.reals(name + "_range")(1);
  }
  return axis;
}

void require_columns(const Settings& spec, const ResultTable& table) {
  for (const char* key : {"x", "z", "reference", "points", "variance"}) {
    if (spec.has(key)) require_column(table, spec.text(key), origin_of(spec, key));
  }
  for (const auto& [column, value] : spec.mapping("marks").entries) {
    require_column(table, column, value.origin);
  }
  for (const char* key : {"y", "facet", "series"}) {
    for (const std::string& column : texts_or_none(spec, key)) {
      require_column(table, column, origin_of(spec, key));
    }
  }
}

// The summary has a row for every case even before the run, so a misspelt label shows there.
void require_cases(const Settings& spec, ResultTables& tables) {
  const std::vector<std::string> keys = tables.case_columns();
  Table where = spec.mapping("where");
  std::erase_if(where.entries, [&](const Table::Entry& entry) {
    return std::ranges::count(keys, entry.key) == 0;
  });
  if (select_rows(tables.get("summary"), where).empty()) {
    spec.refuse("where", "picks no case; check its labels and values");
  }
}

Panel make_panel(const PanelData& data, CurveMaker& curves) {
  const Settings& spec = *data.spec;
  const std::vector<std::string> y = texts_or_none(spec, "y");
  Panel panel{.x = read_axis(spec, "x", spec.text("x")),
              .y = read_axis(spec, "y", y.empty() ? "frequency" : y[0])};
  std::vector<std::string> parts;
  if (spec.has("title")) parts.push_back(spec.text("title"));
  if (spec.has("facet") && !data.rows.empty()) {
    parts.push_back(data.describe(data.rows[0], spec.texts("facet")));
  }
  panel.title = join(parts);
  if (spec.has("z")) {
    panel.z = read_axis(spec, "z", spec.text("z"));
    fill_raster(data, panel);
  } else {
    curves.fill(data, panel);
  }
  return panel;
}

// The facets of one declaration share their colour scale, so that they can be compared.
void share_colour_scale(std::span<Panel> panels, const Settings& spec) {
  double low = arma::datum::inf;
  double high = -low;
  for (const Panel& panel : panels) {
    for (const double z : panel.raster.z) {
      low = std::fmin(low, z);
      high = std::fmax(high, z);
    }
  }
  if (spec.has("z_range") || low > high) return;
  if (spec.has("centre")) {
    const double centre = spec.real("centre");
    const bool log = panels[0].z.log;
    const double reach =
        log ? std::max(high / centre, centre / low) : std::max(high - centre, centre - low);
    low = log ? centre / reach : centre - reach;
    high = log ? centre * reach : centre + reach;
  }
  for (Panel& panel : panels) {
    panel.z.low = low;
    panel.z.high = high > low ? high : low + std::max(1.0, std::abs(low));
  }
}

}  // namespace

Plot lay_out(const FigureSpec& figure, const std::vector<Settings>& claims, ResultTables& tables) {
  Plot plot;
  CurveMaker curves(claims, tables);
  for (const Settings& spec : figure.panels) {
    const ResultTable& table = tables.get(spec.text("table"), origin_of(spec, "table"));
    require_columns(spec, table);
    require_cases(spec, tables);
    auto facets =
        group_rows(table, select_rows(table, spec.mapping("where")), texts_or_none(spec, "facet"));
    if (facets.empty()) facets.emplace_back();
    for (const Rows& rows : facets) {
      Panel& panel = plot.panels.emplace_back(make_panel({&spec, &table, rows}, curves));
      panel.raster.has_land = spec.text("kind") == "map";
      if (panel.raster.has_land) mark_sites({&spec, &table, rows}, tables, panel);
    }
    share_colour_scale(std::span(plot.panels).last(facets.size()), spec);
  }
  plot.columns = std::min(figure.settings.count("columns"), plot.panels.size());
  return plot;
}

}  // namespace dasim
