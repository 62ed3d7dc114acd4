#include "report/figures/defaults.hpp"

#include <algorithm>
#include <cmath>

#include "core/options/values.hpp"

namespace dasim {
namespace {

constexpr std::size_t most_panels = 12;

Value names_value(const std::vector<std::string>& names) {
  Value::List list;
  for (const std::string& name : names) list.push_back({name});
  return {list};
}

Table figure_section(const char* name, const char* title, const char* table,
                     std::vector<Table::Entry> keys) {
  Table section = table_of(std::move(keys));
  section.name = "figure";
  section.set("name", {name});
  section.set("title", {title});
  section.set("table", {table});
  return section;
}

// Those of the columns that tell any rows apart.
std::vector<std::string> varying(const ResultTable& table, std::vector<std::string> columns) {
  std::erase_if(columns, [&](const std::string& column) {
    return !varies(table, select_rows(table), column);
  });
  return columns;
}

// Against the numeric swept key with the most values, or else by label. Other keys of the shared
// sections, and the fields, get panels of their own.
Table scores_figure(ResultTables& tables) {
  const ResultTable& summary = tables.get("summary");
  std::string x = "label";
  std::size_t most = 1;
  std::vector<std::string> facets = varying(summary, tables.case_columns());
  for (const std::string& column : facets) {
    const auto groups = group_rows(summary, select_rows(summary), {column});
    const auto count = static_cast<std::size_t>(std::ranges::count_if(
        groups, [&](const auto& rows) { return !std::isnan(summary.number(rows[0], column)); }));
    if (column == "label" || count <= most) continue;
    x = column;
    most = count;
  }
  std::erase_if(facets, [&](const std::string& column) {
    return column == x || (column != "field" && column.find('.') == std::string::npos);
  });
  if (group_rows(summary, select_rows(summary), facets).size() > most_panels) facets.clear();
  const bool twin = has_values(summary, "rmse_analysis");
  const char* other = "innovation_rms";
  for (const char* score : {"mean_error", "mse"}) {
    if (summary.find(score) != nullptr) other = score;
  }
  if (has_values(summary, "withheld_rms")) other = "withheld_rms";
  Table figure = figure_section("scores", "Scores of each case", "summary",
                                {{"x", {x}}, {"y", {twin ? "rmse_analysis" : other}}});
  if (x == "label" && twin) {
    figure.set("y", names_value({"rmse_analysis", "spread_analysis"}));
    figure.set("y_label", {"RMSE and spread (state units)"});
  }
  if (x == "label") figure.set("x_label", {""});
  if (!facets.empty()) figure.set("facet", names_value(facets));
  figure.set("caption",
             {"Bars span one standard error. A case that diverged on every truth has no point."});
  return figure;
}

// One panel per case, of which there must not be too many.
void add_per_case(std::vector<Table>& sections, Table figure, ResultTables& tables,
                  const ResultTable& table) {
  std::vector<std::string> facets = varying(table, tables.case_columns());
  if (facets.empty() || facets[0] != "label") facets.insert(facets.begin(), "label");
  if (table.size() == 0 || group_rows(table, select_rows(table), facets).size() > most_panels) {
    return;
  }
  figure.set("facet", names_value(facets));
  sections.push_back(std::move(figure));
}

Table states_figure(const ResultTable& states) {
  const std::string stage = has_values(states, "smoothed_mean") ? "smoothed" : "analysis";
  Table figure =
      figure_section("states", "The first variable through time", "states",
                     {{"x", {"time"}},
                      {"y", {stage + "_mean"}},
                      {"variance", {stage + "_variance"}},
                      {"y_label", {stage + " mean (state units)"}},
                      {"where.repeat", {0}},
                      {"where.index", {states.text(0, "index")}},
                      {"columns", {2}},
                      {"caption", {"The band spans two standard deviations on either side."}}});
  if (has_values(states, "observation")) figure.set("points", {"observation"});
  if (has_values(states, "truth")) figure.set("reference", {"truth"});
  return figure;
}

}  // namespace

std::vector<FigureSpec> default_figures(ResultTables& tables) {
  std::vector<Table> sections = {scores_figure(tables)};
  if (const ResultTable* cycles = tables.find("cycles")) {
    const bool twin = has_values(*cycles, "rmse_analysis");
    add_per_case(sections,
                 figure_section("cycles", "Scores through time", "cycles",
                                {{"x", {"time"}},
                                 {"y", twin ? names_value({"rmse_analysis", "spread_analysis"})
                                            : Value{"innovation_rms"}},
                                 {"where.repeat", {0}}}),
                 tables, *cycles);
  }
  if (const ResultTable* ranks = tables.find("ranks")) {
    add_per_case(sections,
                 figure_section("ranks", "Rank histograms of the forecast", "ranks",
                                {{"kind", {"histogram"}},
                                 {"x", {"rank"}},
                                 {"y", {"frequency"}},
                                 {"where.index", {""}}}),
                 tables, *ranks);
  }
  if (const ResultTable* states = tables.find("states"); states != nullptr && states->size() > 0) {
    add_per_case(sections, states_figure(*states), tables, *states);
  }
  if (tables.find("correlations") != nullptr) {
    sections.push_back(
        figure_section("correlations", "Mean forecast correlations", "correlations",
                       {{"x", {"index"}}, {"y", {"correlation"}}, {"level", {0.0}}}));
  }
  return Presentation(sections).figures;
}

}  // namespace dasim
