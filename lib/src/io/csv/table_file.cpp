#include "io/csv/table_file.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "core/files.hpp"
#include "io/csv/reader.hpp"
#include "io/csv/writer.hpp"
#include "io/text_file.hpp"

namespace dasim {
namespace {

// A label such as "40" is a name, although it looks like a number.
bool holds_only_words(std::string_view column) {
  constexpr std::array<std::string_view, 7> names = {"label",  "method",       "field", "claim",
                                                     "versus", "versus_label", "source"};
  return std::ranges::count(names, column) > 0;
}

// dasim writes commas. A spreadsheet may have saved the table again with something else.
CsvFile open_table(const std::filesystem::path& path) {
  const std::string text = read_text_file(path);
  return text.find(',') < text.find('\n') ? CsvFile(path.string(), text) : CsvFile(path);
}

}  // namespace

std::string csv_header(const ResultTable& table) {
  Cells names;
  for (const ResultTable::Column& column : table.columns) names.emplace_back(column.name);
  return csv_line(names);
}

std::string csv_line(const Cells& row) {
  CsvWriter csv;
  for (const Cell& cell : row) {
    if (cell.text.empty()) {
      csv.number(cell.number);
    } else {
      std::isnan(cell.number) ? csv.text(cell.text) : csv.verbatim(cell.text);
    }
  }
  csv.end_row();
  return csv.take();
}

void write_table(const std::filesystem::path& path, const ResultTable& table) {
  AtomicFile file(path);
  file.write(csv_header(table));
  Cells row(table.columns.size());
  for (std::size_t i = 0; i < table.size(); ++i) {
    for (std::size_t k = 0; k < row.size(); ++k) row[k] = cell_at(table.columns[k], i);
    file.write(csv_line(row));
  }
  file.commit();
}

ResultTable read_table(const std::filesystem::path& path) {
  const CsvFile file = open_table(path);
  ResultTable table{path.stem().string()};
  add_columns(table, file.rows().front().cells);
  for (const CsvRow& row : std::span(file.rows()).subspan(1)) {
    file.require_width(row, table.columns.size());
    for (std::size_t k = 0; k < row.cells.size(); ++k) {
      const std::string& text = row.cells[k];
      const double number = text.empty() || holds_only_words(table.columns[k].name)
                                ? no_value
                                : file.parse_number(text).value_or(no_value);
      // The writer puts an apostrophe before a word that a spreadsheet would take for a formula.
      add_cell(table.columns[k], std::isnan(number)
                                     ? Cell(text.substr(text.starts_with('\'') ? 1 : 0))
                                     : Cell::spelt(number, text));
    }
  }
  return table;
}

}  // namespace dasim
