#pragma once

#include <optional>
#include <string>

#include "dasim/options.hpp"

namespace dasim {

/// A table made by the program, so it has no origin in a file.
Table table_of(std::vector<Table::Entry> entries);

/// Numbers as a list, and a matrix as a list of its rows.
Value list_value(const arma::vec& numbers, const Origin& origin = {});
Value matrix_value(const arma::mat& rows, const Origin& origin = {});

/// The value of an integer or a real.
std::optional<double> as_number(const Value& value);
/// How many lists deep the first element lies: 0 for a scalar, 2 for a matrix.
std::size_t list_depth(const Value& value);

/// TOML text that reads back as the same value.
std::string to_toml(const Value& value);
/// As to_toml, but text has no quotes.
std::string to_plain(const Value& value);

}  // namespace dasim
