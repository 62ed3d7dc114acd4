#include "io/csv/reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "core/text.hpp"
#include "io/text_file.hpp"

namespace dasim {
namespace {

// An error cell such as #N/A starts with #, but must not turn its row into a comment.
bool is_spreadsheet_error(std::string_view line) {
  constexpr std::array codes = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"};
  return std::ranges::any_of(codes, [&](const char* code) { return line.starts_with(code); });
}

// What the cells of a file show about its decimal mark. Each entry is an example, if there is one.
struct MarkEvidence {
  struct Example {
    const CsvRow* row = nullptr;
    std::string cell{};

    explicit operator bool() const { return row != nullptr; }
  };

  void add(const CsvRow& row, const std::string& cell) {
    const bool comma = cell.find(',') != std::string::npos;
    const bool point = cell.find('.') != std::string::npos;
    if (!comma && !point) return;
    const bool by_point = parse_cell(cell, '.').has_value();
    const bool by_comma = parse_cell(cell, ',').has_value();
    if (by_point && by_comma) {
      (comma ? doubtful_comma : doubtful_point) = {&row, cell};
    } else if (by_point || by_comma) {
      (by_point ? decimal_point : decimal_comma) = {&row, cell};
      groups_by_point = groups_by_point || (by_comma && point);
    }
  }

  Example decimal_point{};   // 1.5 or 1,234.5
  Example decimal_comma{};   // 1,5 or 1.234,5
  Example doubtful_point{};  // 1.234
  Example doubtful_comma{};  // 1,234
  bool groups_by_point = false;
};

bool is_word_for_totals(std::string_view cell) {
  constexpr std::array<std::string_view, 12> words = {"total", "totals", "grand total", "sum",
                                                      "summe", "gesamt", "totale",      "average",
                                                      "итого", "Итого",  "合計",        "合计"};
  if (cell.ends_with(':')) cell.remove_suffix(1);
  return std::ranges::count(words, lowercase(cell)) > 0;
}

// Splits text into rows (RFC 4180), passing over comments and empty rows.
class RowScanner {
 public:
  RowScanner(std::string_view text, char delimiter) : rest_(text), delimiter_(delimiter) {}

  std::vector<CsvRow> read(std::size_t most_rows) {
    std::vector<CsvRow> rows;
    while (!rest_.empty() && rows.size() < most_rows) {
      const std::string_view line = trim(rest_.substr(0, rest_.find('\n')));
      const bool comment = (line.starts_with('#') && !is_spreadsheet_error(line)) ||
                           (line_ == 1 && line.starts_with("sep="));
      if (comment) {
        if (rows.empty()) last_comment_ = {line_, {std::string(line.substr(1))}};
        skip_until("\n");
      } else if (CsvRow row = read_row(); !std::ranges::all_of(row.cells, &std::string::empty)) {
        rows.push_back(std::move(row));
      }
      take('\n');
      ++line_;
    }
    return rows;
  }

  // The last comment before the first row, not yet split into cells.
  [[nodiscard]] const CsvRow& last_comment() const { return last_comment_; }
  // Where a quote was opened and never closed; 0 if nowhere.
  [[nodiscard]] std::size_t open_quote_line() const { return open_quote_line_; }

 private:
  CsvRow read_row() {
    CsvRow row{line_, {}};
    for (bool more = true; more;) {
      while (take(' ')) {
      }
      if (delimiter_ == ' ' && (rest_.empty() || rest_.front() == '\n')) break;
      std::string cell = take('"') ? read_quoted() : "";
      cell += trim(skip_until(std::string{delimiter_, '\n'}));
      row.cells.push_back(std::move(cell));
      more = take(delimiter_);
    }
    return row;
  }

  std::string read_quoted() {
    const std::size_t opened = line_;
    std::string cell(skip_until("\""));
    while (rest_.starts_with("\"\"")) {
      rest_.remove_prefix(2);
      cell += '"';
      cell += skip_until("\"");
    }
    if (!take('"')) open_quote_line_ = opened;
    line_ += static_cast<std::size_t>(std::ranges::count(cell, '\n'));
    return cell;
  }

  std::string_view skip_until(std::string_view stops) {
    const std::string_view skipped = rest_.substr(0, rest_.find_first_of(stops));
    rest_.remove_prefix(skipped.size());
    return skipped;
  }

  bool take(char c) {
    const bool present = rest_.starts_with(c);
    if (present) rest_.remove_prefix(1);
    return present;
  }

  std::string_view rest_;
  char delimiter_;
  std::size_t line_ = 1;
  std::size_t open_quote_line_ = 0;
  CsvRow last_comment_;
};

// The first candidate that splits most of the leading rows. Commas are tried after semicolons and
// tabs, because files with those delimiters may use commas as decimal marks.
char detect_delimiter(std::string_view text) {
  for (const char candidate : {';', '\t', ',', ' '}) {
    const std::vector<CsvRow> rows = RowScanner(text, candidate).read(50);
    const auto split =
        std::ranges::count_if(rows, [](const CsvRow& row) { return row.cells.size() > 1; });
    if (2 * split > std::ssize(rows)) return candidate;
  }
  return ',';
}

}  // namespace

CsvFile::CsvFile(const std::filesystem::path& path) : source_(path.string()) {
  const std::string text = read_text_file(path);
  dialect_.delimiter = detect_delimiter(text);
  scan(text);
  // Drop empty columns at the right: spreadsheets write out any column that was ever used.
  const auto ends_empty = [](const CsvRow& row) { return row.cells.back().empty(); };
  while (std::ranges::all_of(rows_, ends_empty)) {
    for (CsvRow& row : rows_) row.cells.pop_back();
  }
  if (dialect_.delimiter != ',' || text.find('"') != std::string::npos) detect_decimal_mark();
}

CsvFile::CsvFile(std::string source, std::string_view text) : source_(std::move(source)) {
  scan(text);
}

void CsvFile::scan(std::string_view text) {
  RowScanner scanner(text, dialect_.delimiter);
  rows_ = scanner.read(text.size());
  if (scanner.open_quote_line() != 0) {
    throw InputError({source_, scanner.open_quote_line()}, "a quote opens here and never closes");
  }
  if (rows_.empty()) throw InputError(Origin{source_}, "holds no rows");
  for (const std::string& comment : scanner.last_comment().cells) {
    for (CsvRow& row : RowScanner(comment, dialect_.delimiter).read(1)) {
      commented_header_ = {scanner.last_comment().line, std::move(row.cells)};
    }
  }
}

void CsvFile::detect_decimal_mark() {
  MarkEvidence seen;
  for (const CsvRow& row : rows_) {
    for (const std::string& cell : row.cells) seen.add(row, cell);
  }
  const bool commas = dialect_.delimiter == ',';
  const auto& point =
      seen.decimal_point || seen.groups_by_point ? seen.decimal_point : seen.doubtful_point;
  if (seen.decimal_comma && point) {
    if (commas) {
      return;
    }  // The quoted cells may be text. One that must be a number is refused later.
    throw InputError(origin(*point.row),
                     fmt::format("'{}' and '{}' use different decimal marks; save the numbers "
                                 "without thousands separators",
                                 point.cell, seen.decimal_comma.cell));
  }
  // Semicolons go with decimal commas, and the other delimiters with decimal points.
  const bool semicolons = dialect_.delimiter == ';';
  const auto& unusual = semicolons ? seen.doubtful_point : seen.doubtful_comma;
  if (unusual && !seen.decimal_point && !seen.decimal_comma && !commas) {
    throw InputError(origin(*unusual.row),
                     fmt::format("the mark in '{}' could separate decimals or thousands; save the "
                                 "file with commas between cells and no thousands separators",
                                 unusual.cell));
  }
  if (seen.decimal_comma || (semicolons && seen.doubtful_comma && !seen.decimal_point)) {
    decimal_mark_ = ',';
  }
  dialect_.decimal_comma = decimal_mark_ == ',' && !commas;
}

std::optional<double> CsvFile::parse_number(std::string_view cell) const {
  return parse_cell(cell, decimal_mark_);
}

CsvFile::Totals CsvFile::totals_in(std::span<const CsvRow> rows) const {
  if (rows.size() < 2 || !may_hold_totals_) return Totals::none;
  const std::span<const CsvRow> above = rows.first(rows.size() - 1);
  std::size_t sums = 0;
  bool only_sums = above.size() >= 3;
  for (std::size_t i = 0; i < rows.back().cells.size(); ++i) {
    const std::string& cell = rows.back().cells[i];
    const auto cell_of = [&](const CsvRow& row) {
      return i < row.cells.size() ? row.cells[i] : "";
    };
    if (is_word_for_totals(cell) && std::ranges::count(above, cell, cell_of) == 0) {
      return Totals::labelled;
    }
    const std::optional<double> last = parse_number(cell);
    if (!last || !only_sums) continue;
    double sum = 0;
    for (const CsvRow& row : above) sum += parse_number(cell_of(row)).value_or(0);
    only_sums = std::abs(sum - *last) <= 1e-9 * std::abs(*last);
    if (*last != 0) ++sums;
  }
  const bool has_blank = std::ranges::any_of(rows.back().cells, &std::string::empty);
  return only_sums && sums >= (has_blank ? 1U : 2U) ? Totals::unlabelled : Totals::none;
}

double CsvFile::number_or_missing(const CsvRow& row, std::size_t column,
                                  std::string_view what) const {
  const std::string& cell = row.cells.at(column);
  const std::optional<double> number = parse_number(cell);
  if (number && !std::isinf(*number)) return *number;
  if (is_missing(cell)) return std::numeric_limits<double>::quiet_NaN();
  throw InputError(origin(row),
                   fmt::format("{} is '{}', which is not a finite number", what, cell));
}

double CsvFile::number(const CsvRow& row, std::size_t column, std::string_view what) const {
  const double number = number_or_missing(row, column, what);
  if (std::isnan(number)) {
    throw InputError(origin(row), fmt::format("{} is missing ('{}'); it needs a number", what,
                                              row.cells[column]));
  }
  return number;
}

void CsvFile::require_width(const CsvRow& row, std::size_t width) const {
  if (row.cells.size() == width) return;
  throw InputError(origin(row), fmt::format("this row has {} where {} are expected",
                                            counted(row.cells.size(), "cell"), width));
}

std::pair<std::string, std::string> split_heading(std::string_view heading) {
  heading = trim(heading);
  const std::size_t open = heading.find_first_of("([");
  if (open == std::string_view::npos || (!heading.ends_with(')') && !heading.ends_with(']'))) {
    return {lowercase(heading), ""};
  }
  return {lowercase(trim(heading.substr(0, open))),
          std::string(trim(heading.substr(open + 1, heading.size() - open - 2)))};
}

std::optional<std::size_t> find_column(const CsvFile& file, const CsvRow& header,
                                       std::string_view name) {
  std::optional<std::size_t> found;
  for (const bool whole : {true, false}) {
    for (std::size_t i = 0; i < header.cells.size(); ++i) {
      const std::string& cell = header.cells[i];
      if ((whole ? lowercase(trim(cell)) : split_heading(cell).first) != lowercase(name)) continue;
      if (found) {
        throw InputError(file.origin(header),
                         fmt::format("two columns are named '{}'; rename one", name));
      }
      found = i;
    }
    if (found) break;
  }
  return found;
}

}  // namespace dasim
