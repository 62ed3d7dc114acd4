#include "io/csv/named_columns.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "io/dates.hpp"

namespace dasim {

NamedColumns::NamedColumns(CsvFile file, const std::vector<std::vector<std::string>>& key_groups)
    : file_(std::move(file)),
      header_(file_.rows().front()),
      data_(std::span(file_.rows()).subspan(1)) {
  const std::span<const CsvRow> rows = file_.rows();
  for (const std::vector<std::string>& keys : key_groups) {
    const auto has_key = [&](const CsvRow& row) {
      return std::ranges::any_of(
          keys, [&](const std::string& key) { return find_column(file_, row, key).has_value(); });
    };
    const auto row = std::ranges::find_if(rows, has_key);
    if (row == rows.end() && !has_key(file_.commented_header())) continue;
    header_ = row != rows.end() ? *row : file_.commented_header();
    data_ = {row != rows.end() ? row + 1 : rows.begin(), rows.end()};
    break;
  }
  // R's write.table gives the row names no heading, and counts them from 1.
  if (data_.size() > 1 && data_[0].cells.size() == header_.cells.size() + 1 &&
      data_[0].cells[0] == "1" && data_.back().cells[0] == std::to_string(data_.size())) {
    header_.cells.insert(header_.cells.begin(), "");
  }
  for (const std::string& heading : header_.cells) units_.push_back(split_heading(heading).second);
}

std::string NamedColumns::settle_rows(const std::vector<Column>& numeric) {
  std::string warning;
  const CsvFile::Totals totals = file_.totals_in(data_);
  if (totals == CsvFile::Totals::unlabelled) {
    throw InputError(
        file_.origin(data_.back()),
        "this row holds the totals of the others; remove it, or move it up if it is data");
  }
  if (totals == CsvFile::Totals::labelled) {
    warning = InputError(file_.origin(data_.back()), "this row of totals was left out").what();
    data_ = data_.first(data_.size() - 1);
  }
  for (const CsvRow& row : data_) file_.require_width(row, header_.cells.size());
  if (data_.empty()) return warning;

  const std::vector<std::string>& cells = data_[0].cells;
  const auto is_datum = [&](const std::string& cell) {
    return cell != "1" && !is_missing(cell) &&
           (file_.parse_number(cell) || Date::parse(cell, Date::Order::day_first));
  };
  const auto holds_word = [&](const Column& column) {
    return cells[column.number] != "1" && !is_missing(cells[column.number]);
  };
  // A unit may be 1, so a row such as "1,oops,1" is told from one of units by its few words.
  if (std::ranges::none_of(cells, is_datum) && std::ranges::any_of(numeric, holds_word) &&
      2 * std::ranges::count(cells, "1") < std::ssize(cells)) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const std::string bracketed = split_heading(cells[i]).second;
      if (!is_missing(cells[i])) {
        units_[i] = split_heading(cells[i]).first.empty() ? bracketed : cells[i];
      }
    }
    data_ = data_.subspan(1);
  }
  return warning;
}

std::optional<NamedColumns::Column> NamedColumns::find(const std::string& name) const {
  const std::optional<std::size_t> number = find_column(file_, header_, name);
  if (!number) return std::nullopt;
  return Column{*number, fmt::format("'{}'", name), units_[*number] == "-" ? "" : units_[*number]};
}

NamedColumns::Column NamedColumns::require(const std::string& name) const {
  if (std::optional<Column> column = find(name)) return std::move(*column);
  throw InputError(origin(), fmt::format("no column is named '{}'; the header has {}", name,
                                         join(header_.cells)));
}

std::optional<NamedColumns::Column> NamedColumns::one_of(
    const std::vector<std::string>& names) const {
  std::optional<Column> found;
  for (const std::string& name : names) {
    std::optional<Column> column = find(name);
    if (column && found) {
      throw InputError(origin(), fmt::format("columns {} and {} are alternatives; keep one",
                                             found->name, column->name));
    }
    if (column) found = std::move(column);
  }
  return found;
}

}  // namespace dasim
