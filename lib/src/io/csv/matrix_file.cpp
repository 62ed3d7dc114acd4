#include "io/csv/matrix_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "core/files.hpp"
#include "core/text.hpp"
#include "io/csv/writer.hpp"

namespace dasim {
namespace {

bool is_word(const CsvFile& file, const std::string& cell) {
  return !is_missing(cell) && !file.parse_number(cell);
}

// pandas heads unnamed columns 0, 1, 2, ..., which might also be a row of data. The next row
// decides: whole numbers there suggest data typed by hand, and long decimals suggest a program's
// output under such a header.
bool is_counting_header(const CsvFile& file, std::span<const CsvRow> rows) {
  const std::vector<std::string>& cells = rows[0].cells;
  const std::size_t skipped = cells[0].empty() ? 1 : 0;
  for (std::size_t i = skipped; i < cells.size(); ++i) {
    if (cells[i] != std::to_string(i - skipped)) return false;
  }
  if (skipped == 1) return true;
  const auto is_whole = [](const std::string& cell) {
    return cell.find_first_of(".,eE") == std::string::npos;
  };
  if (rows.size() == 1 || std::ranges::any_of(rows[1].cells, is_whole)) return false;
  const bool long_decimals =
      std::ranges::any_of(rows[1].cells, [](const auto& cell) { return cell.size() > 8; });
  if (cells.size() == 1 && !long_decimals) return false;
  if (cells.size() > 1 && long_decimals) return true;
  throw InputError(file.origin(rows[0]),
                   "this row could be data or the column numbers of pandas; write 0.0 for its 0 if "
                   "it is data, or else remove it");
}

// A row of words is a header. A word among numbers is a mistake, and is reported later.
bool starts_with_header(const CsvFile& file, std::span<const CsvRow> rows) {
  const std::vector<std::string>& cells = rows[0].cells;
  const bool no_numbers = std::ranges::all_of(
      cells, [&](const std::string& cell) { return cell.empty() || is_word(file, cell); });
  return no_numbers || is_counting_header(file, rows);
}

bool has_row_names(const std::vector<std::string>& header, const CsvRow& first_row) {
  if (header.empty()) return false;
  const std::string corner = lowercase(header[0]);
  return header.size() + 1 == first_row.cells.size() || corner.empty() || corner == "member" ||
         corner == "index" || corner == "unnamed: 0";
}

}  // namespace

MatrixFile read_matrix_file(const std::filesystem::path& path, const MatrixContent& names) {
  const CsvFile file(path);
  MatrixFile result{{}, file.dialect(), {}, {}};
  std::span<const CsvRow> rows = file.rows();
  // Of several rows of words, all but the last are titles.
  while (!rows.empty() && starts_with_header(file, rows)) {
    result.header = rows[0].cells;
    rows = rows.subspan(1);
  }
  if (rows.empty()) throw InputError(Origin{path.string()}, "holds no numbers");
  if (names.row == "member" && file.totals_in(rows) != CsvFile::Totals::none) {
    throw InputError(file.origin(rows.back()),
                     "this row holds the totals of the others; remove it");
  }
  const std::size_t width = rows[0].cells.size();
  const std::size_t skipped = has_row_names(result.header, rows[0]) && width > 1 ? 1 : 0;
  const auto words = std::ranges::count_if(result.header, [](const auto& c) { return !c.empty(); });
  if (words == 1 && width - skipped > 1) {
    result.header.clear();  // A single word above several columns is a title.
  } else if (!result.header.empty() && result.header.size() + skipped != width) {
    file.require_width(rows[0], result.header.size());
  }

  result.columns.set_size(width - skipped, rows.size());
  for (std::size_t j = 0; j < rows.size(); ++j) {
    file.require_width(rows[j], width);
    if (skipped == 1) result.row_names.push_back(rows[j].cells[0]);
    for (std::size_t i = skipped; i < width; ++i) {
      double number = file.parse_number(rows[j].cells[i]).value_or(arma::datum::nan);
      if (!std::isfinite(number) && !(names.with_gaps && is_missing(rows[j].cells[i]))) {
        number = file.number(
            rows[j], i,
            fmt::format("{} {}, {} {} (counted from 0)", names.row, j, names.column, i - skipped));
      }
      result.columns(i - skipped, j) = number;
    }
  }
  return result;
}

void write_matrix_file(const std::filesystem::path& path, const MatrixFile& file) {
  AtomicFile out(path);
  CsvWriter csv(file.dialect);
  for (const std::string& name : file.header) csv.verbatim(name);
  if (!file.header.empty()) csv.end_row();
  for (arma::uword j = 0; j < file.columns.n_cols; ++j) {
    if (!file.row_names.empty()) csv.verbatim(file.row_names[j]);
    for (const double number : file.columns.col(j)) csv.real(number);
    csv.end_row();
    out.write(csv.take());
  }
  out.commit();
}

}  // namespace dasim
