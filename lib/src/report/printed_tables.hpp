#pragma once

#include "report/data_table.hpp"
#include "report/presentation.hpp"
#include "report/text_table.hpp"

// Stored tables, rounded and headed for people.
namespace dasim {

/// The whole table, with each standard error joined to its value.
TextTable readable(const DataTable& table);

/// claims.csv as claim, published, measured and verdict.
TextTable verdicts(const DataTable& claims);
/// As in "3 reproduced, 1 weaker".
std::string verdict_counts(const TextTable& verdicts);

/// The CSV text of a [[table]]: its columns, each followed by its standard error and published
/// value.
std::string declared_table(const Settings& spec, const std::vector<Settings>& claims,
                           ResultTables& tables);

}  // namespace dasim
