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

// Whether a number's one mark stands where a thousands separator would, as in 1.120.
bool looks_grouped(std::string_view cell) {
  if (cell.starts_with('-')) cell.remove_prefix(1);
  const std::size_t mark = cell.find_first_of(".,");
  return mark >= 1 && mark <= 3 && cell.size() == mark + 4 && cell[0] != '0' &&
         cell.find_first_not_of("0123456789.,") == std::string_view::npos;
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
  if (dialect_.delimiter != ',') detect_decimal_comma();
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

// Refuses a file with both commas and points in its numbers, since either could group thousands.
void CsvFile::detect_decimal_comma() {
  const std::string* with_point = nullptr;
  const std::string* with_comma = nullptr;
  const CsvRow* grouped_row = nullptr;
  bool all_grouped = true;
  for (const CsvRow& row : rows_) {
    for (const std::string& cell : row.cells) {
      const bool comma = cell.find(',') != std::string::npos;
      if ((!comma && cell.find('.') == std::string::npos) || !parse_real(cell, ',')) continue;
      (comma ? with_comma : with_point) = &cell;
      all_grouped = all_grouped && looks_grouped(cell);
      grouped_row = &row;
      if (with_comma != nullptr && with_point != nullptr) {
        throw InputError(origin(row), fmt::format("'{}' and '{}' use different decimal marks; save "
                                                  "the numbers without thousands separators",
                                                  *with_point, *with_comma));
      }
    }
  }
  dialect_.decimal_comma = with_comma != nullptr;
  // Semicolons go with decimal commas, and tabs or spaces with decimal points.
  const std::string* unusual = dialect_.delimiter == ';' ? with_point : with_comma;
  if (unusual != nullptr && all_grouped) {
    throw InputError(origin(*grouped_row),
                     fmt::format("the mark in '{}' could separate decimals or thousands; save the "
                                 "file with commas between cells and no thousands separators",
                                 *unusual));
  }
}

std::optional<double> CsvFile::parse_number(std::string_view cell) const {
  return parse_real(cell, dialect_.decimal_comma ? ',' : '.');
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

bool is_missing(std::string_view cell) {
  constexpr std::array<std::string_view, 9> spellings = {"",     "na",   "nan",  "-nan", "n/a",
                                                         "#n/a", "null", "none", "<na>"};
  return std::ranges::find(spellings, lowercase(trim(cell))) != spellings.end();
}

std::optional<std::size_t> find_column(const CsvFile& file, const CsvRow& header,
                                       std::string_view name) {
  std::optional<std::size_t> found;
  for (std::size_t i = 0; i < header.cells.size(); ++i) {
    if (lowercase(trim(header.cells[i])) != lowercase(name)) continue;
    if (found) {
      throw InputError(file.origin(header),
                       fmt::format("two columns are named '{}'; rename one", name));
    }
    found = i;
  }
  return found;
}

}  // namespace dasim
