#include "report/printed_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "core/values.hpp"
#include "io/csv_writer.hpp"
#include "report/claims.hpp"
#include "report/overview.hpp"
#include "report/verdict.hpp"

namespace dasim {
namespace {

std::string readable_cell(const DataTable& table, std::size_t row, const std::string& column) {
  const std::string& text = table.text(row, column);
  const Statistic value{table.number(row, column), table.number(row, column + "_se")};
  const bool is_name = column == "label" || column == "versus";
  const bool is_short = text.size() <= 8 && std::isnan(value.standard_error);
  return is_name || is_short || std::isnan(value.value) || text.find('.') == std::string::npos
             ? text
             : rounded(value);
}

// The published values of one column, for the chosen rows of the summary.
std::vector<double> published_column(const Settings& spec, const std::vector<Settings>& claims,
                                     ResultTables& tables, const DataTable::Rows& rows,
                                     const std::string& column) {
  std::vector<double> values;
  const std::string key = "published." + column;
  if (!spec.has(key)) {
    for (const std::size_t row : rows) {
      values.push_back(published_value(claims, tables, "summary", row, column));
    }
    return values;
  }
  const auto* listed = std::get_if<Value::List>(&spec.table().find(key)->data);
  if (listed == nullptr || listed->size() != rows.size()) {
    spec.refuse(key, fmt::format("must list {}, one per row", counted(rows.size(), "number")));
  }
  for (const Value& value : *listed) values.push_back(as_number(value).value_or(no_value));
  return values;
}

// Appends a column of the summary or the timing table to the rows, of which the first is the
// header.
void append_column(TextTable& cells, const DataTable::Rows& rows, ResultTables& tables,
                   const std::string& column) {
  const DataTable& summary = tables.get("summary");
  const DataTable& source = summary.has(column) ? summary : tables.get("timing");
  const std::size_t fields = summary.group(summary.select(), {"field"}).size();
  cells[0].push_back(column);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const std::size_t row = &source == &summary ? rows[i] : rows[i] / fields;
    cells[i + 1].push_back(row < source.size() ? source.text(row, column) : "");
  }
}

}  // namespace

TextTable readable(const DataTable& table) {
  TextTable text(table.size() + 1);
  for (const std::string& column : table.columns()) {
    if (column.ends_with("_se") || !table.has_values(column)) continue;
    text[0].push_back(column);
    std::ranges::replace(text[0].back(), '_', ' ');
    for (std::size_t row = 0; row < table.size(); ++row) {
      text[row + 1].push_back(readable_cell(table, row, column));
    }
  }
  return text;
}

TextTable verdicts(const DataTable& claims) {
  TextTable text = {{"claim", "source", "published", "measured", "verdict"}};
  for (std::size_t row = 0; row < claims.size(); ++row) {
    const std::string& note = claims.text(row, "note");
    std::string measured =
        rounded({claims.number(row, "measured"), claims.number(row, "standard_error")});
    if (!note.empty()) measured += fmt::format("{}({})", measured.empty() ? "" : " ", note);
    text.push_back({claims.text(row, "claim"), claims.text(row, "source"), claims.text(row, "rule"),
                    measured, claims.text(row, "verdict")});
  }
  return text;
}

std::string verdict_counts(const TextTable& verdicts) {
  std::vector<std::string> parts;
  for (const Verdict verdict :
       {Verdict::reproduced, Verdict::weaker, Verdict::not_reproduced, Verdict::undecided}) {
    const auto count =
        std::ranges::count(verdicts, name_of(verdict), [](const auto& row) { return row.back(); });
    if (count > 0) parts.push_back(fmt::format("{} {}", count, name_of(verdict)));
  }
  return join(parts);
}

std::string declared_table(const Settings& spec, const std::vector<Settings>& claims,
                           ResultTables& tables) {
  const DataTable& summary = tables.get("summary");
  const DataTable::Rows rows = summary.select(spec.mapping("where"));
  const std::vector<std::string> columns = spec.texts("columns");
  for (const auto& [column, value] : spec.mapping("published").entries) {
    if (std::ranges::count(columns, column) == 0) {
      throw InputError(value.origin, fmt::format("'{}' is not among the table's columns", column));
    }
  }
  TextTable cells(rows.size() + 1);
  for (const std::string& column : columns) {
    if (tables.find("timing") == nullptr || !tables.get("timing").has(column)) {
      summary.require(column, origin_of(spec, "columns"));
    }
    append_column(cells, rows, tables, column);
    if (summary.has(column + "_se")) append_column(cells, rows, tables, column + "_se");
    const std::vector<double> published = published_column(spec, claims, tables, rows, column);
    if (std::ranges::all_of(published, [](double value) { return std::isnan(value); })) continue;
    cells[0].push_back(column + "_published");
    for (std::size_t i = 0; i < rows.size(); ++i) {
      cells[i + 1].push_back(std::isnan(published[i]) ? "" : fmt::format("{}", published[i]));
    }
  }
  CsvWriter csv;
  for (const auto& row : cells) {
    for (const std::string& cell : row) {
      std::isnan(number_in(cell)) ? csv.text(cell) : csv.verbatim(cell);
    }
    csv.end_row();
  }
  return csv.take();
}

}  // namespace dasim
