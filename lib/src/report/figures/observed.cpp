#include "report/figures/observed.hpp"

#include <fmt/format.h>
#include <cmath>

#include "core/options/values.hpp"

namespace dasim {

namespace {

constexpr std::size_t most_shown = 6;

Table observed_section(const std::string& section, std::vector<Table::Entry> keys) {
  Table table = table_of(std::move(keys));
  table.name = section;
  return table;
}

Value text_list(const std::vector<std::string>& names) {
  Value::List list;
  for (const std::string& name : names) list.push_back({name});
  return {list};
}

std::vector<std::string> columns_of_case(ResultTables& tables) {
  std::vector<std::string> columns = tables.case_columns();
  std::erase(columns, "field");
  return columns;
}

void add_maps(ResultTables& tables, const ResultTable& maps, std::vector<Table>& sections) {
  const std::vector<std::string> of_case = columns_of_case(tables);
  std::size_t number = 0;
  for (const Rows& rows : group_rows(maps, select_rows(maps), {"field"})) {
    const std::string field = maps.text(rows[0], "field");
    const std::size_t cases = group_rows(maps, rows, of_case).size();
    if (cases > most_shown) return;
    const bool plane = !std::isnan(maps.number(rows[0], "y"));
    std::vector<std::string> facets = of_case;
    if (std::ranges::any_of(rows, [&](std::size_t row) { return maps.number(row, "level") > 0; })) {
      facets.emplace_back("level");
    }
    sections.push_back(observed_section(
        "figure", {{"name", {fmt::format("last-analysis-{}", ++number)}},
                   {"title", {"The last analysis of " + field}},
                   {"table", {"maps"}},
                   {"x", {"x"}},
                   {"x_label", {"x or longitude"}},
                   {"where.field", {field}},
                   {"columns", {static_cast<std::int64_t>(plane && cases == 3 ? 3 : 2)}},
                   {"caption",
                    {plane ? "At the level that changed most. Grey is land, or beyond the grid."
                           : "At the level that changed most."}}}));
    for (const std::string quantity : {"increment", "spread"}) {
      Table& panel = sections.emplace_back(
          observed_section("figure.panel", {{"y", {plane ? "y" : quantity}}}));
      if (!plane) continue;
      panel.set("kind", {"map"});
      panel.set("y_label", {"y or latitude"});
      panel.set("z", {quantity});
      panel.set("facet", text_list(facets));
      if (quantity == "increment") panel.set("centre", {0.0});
    }
  }
}

}  // namespace

std::vector<FigureSpec> observation_figures(ResultTables& tables) {
  std::vector<Table> sections;
  if (const ResultTable* maps = tables.find("maps")) add_maps(tables, *maps, sections);
  const std::vector<std::string> of_case = columns_of_case(tables);
  const auto add = [&](const char* name, const char* title, const char* source, const char* x,
                       const std::vector<std::string>& y) -> Table* {
    const ResultTable* table = tables.find(source);
    if (table == nullptr || !has_values(*table, y[0]) || !varies(*table, select_rows(*table), x) ||
        group_rows(*table, select_rows(*table), {"type"}).size() > 2 * most_shown) {
      return nullptr;
    }
    Table& figure =
        sections.emplace_back(observed_section("figure", {{"name", {name}},
                                                          {"title", {title}},
                                                          {"table", {source}},
                                                          {"x", {x}},
                                                          {"y", text_list(y)},
                                                          {"facet", {"type"}},
                                                          {"series", text_list(of_case)},
                                                          {"columns", {2}}}));
    if (table->find("repeat") != nullptr) figure.set("where.repeat", {0});
    return &figure;
  };
  const std::vector<std::string> innovations = {"innovation_rms", "innovation_mean"};
  if (Table* figure =
          add("innovations-in-time", "Innovations through time", "windows", "time", innovations)) {
    figure->set("y_label", {"observed minus predicted"});
  }
  if (Table* figure = tables.find("windows") == nullptr
                          ? add("innovations-in-time", "Innovations through time", "sites", "time",
                                {"innovation"})
                          : nullptr) {
    figure->set("kind", {"scatter"});
    figure->set("series", {"role"});
  }
  if (Table* figure =
          add("innovations-by-height", "Innovations by height", "heights", "height", innovations)) {
    figure->set("x_label", {"height, depth or pressure, as in the grid"});
    figure->set("y_label", {"observed minus predicted"});
  }
  if (Table* figure = add("observation-counts", "Observations used and rejected", "windows", "time",
                          {"used", "rejected"})) {
    figure->set("y_label", {"observations"});
  }
  return Presentation(sections).figures;
}

void mark_sites(const PanelData& data, ResultTables& tables, Panel& panel) {
  const ResultTable* sites = tables.find("sites");
  if (sites == nullptr || data.rows.empty()) return;
  const std::vector<std::string> columns = tables.case_columns();
  Rows own = select_rows(*sites);
  std::erase_if(own, [&](std::size_t row) {
    return std::isnan(sites->number(row, "x") + sites->number(row, "y")) ||
           std::ranges::any_of(columns, [&](const std::string& column) {
             return sites->text(row, column) != data.table->text(data.rows[0], column);
           });
  });
  for (const auto& [role, colour] :
       {std::pair("used", "#000000"), {"withheld", "#cc79a7"}, {"rejected", "#ff0000"}}) {
    std::vector<double> points;
    for (const std::size_t row : own) {
      if (sites->text(row, "role") == role) {
        points.insert(points.end(), {sites->number(row, "x"), sites->number(row, "y"), 0});
      }
    }
    if (points.empty()) continue;
    panel.series.push_back({.title = role,
                            .mark = Series::Mark::site,
                            .colour = colour,
                            .points = arma::reshape(arma::vec(points), 3, points.size() / 3)});
  }
}

}  // namespace dasim
