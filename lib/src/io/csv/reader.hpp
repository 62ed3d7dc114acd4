#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "dasim/error.hpp"
#include "io/csv/numbers.hpp"

namespace dasim {

struct CsvDialect {
  char delimiter = ',';  ///< A space stands for any run of spaces.
  bool decimal_comma = false;
};

struct CsvRow {
  std::size_t line = 0;
  std::vector<std::string> cells{};
};

/// A delimited text file without its empty rows and "#" comments. Cells are trimmed and unquoted.
class CsvFile {
 public:
  /// Detects commas, semicolons, tabs or spaces. Throws InputError, also if there are no rows.
  explicit CsvFile(const std::filesystem::path& path);

  /// Text that dasim wrote, whose dialect is known.
  CsvFile(std::string source, std::string_view text);

  /// Cells from a program's memory, the header first. No row of them is taken for totals.
  CsvFile(std::string source, std::vector<CsvRow> rows)
      : source_(std::move(source)), rows_(std::move(rows)), may_hold_totals_(false) {}

  [[nodiscard]] const std::vector<CsvRow>& rows() const { return rows_; }
  /// The comment above the first row, split into cells, since NumPy writes its header there.
  [[nodiscard]] const CsvRow& commented_header() const { return commented_header_; }
  [[nodiscard]] const CsvDialect& dialect() const { return dialect_; }
  [[nodiscard]] Origin origin(const CsvRow& row) const { return {source_, row.line}; }

  /// Any spelling of a number, with inf and nan. Empty for other text.
  [[nodiscard]] std::optional<double> parse_number(std::string_view cell) const;
  /// A finite number, or NaN for a missing value. Otherwise throws, calling the cell `what`.
  [[nodiscard]] double number_or_missing(const CsvRow& row, std::size_t column,
                                         std::string_view what) const;
  /// Like number_or_missing, but refuses a missing value too.
  [[nodiscard]] double number(const CsvRow& row, std::size_t column, std::string_view what) const;
  /// Refuses a row whose cells do not match the header's in number.
  void require_width(const CsvRow& row, std::size_t width) const;

  enum class Totals : std::uint8_t { none, labelled, unlabelled };
  /// Whether the last of these rows sums up the others: by a word such as "Total", or by its
  /// numbers.
  [[nodiscard]] Totals totals_in(std::span<const CsvRow> rows) const;

 private:
  void scan(std::string_view text);
  void detect_decimal_mark();

  std::string source_;
  CsvDialect dialect_;
  char decimal_mark_ = '.';
  std::vector<CsvRow> rows_;
  CsvRow commented_header_;
  bool may_hold_totals_ = true;
};

/// A heading such as "Depth (m)" or "depth [m]", as its name in lower case and its unit.
std::pair<std::string, std::string> split_heading(std::string_view heading);
/// The column with this name, ignoring case, or else that which has the name before a unit. Throws
/// InputError if two have it.
std::optional<std::size_t> find_column(const CsvFile& file, const CsvRow& header,
                                       std::string_view name);

}  // namespace dasim
