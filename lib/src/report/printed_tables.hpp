#pragma once

#include "recipe/presentation.hpp"
#include "report/text_table.hpp"
#include "results/result_tables.hpp"
#include "scores/standard_errors.hpp"

// Stored tables, rounded and headed for people.
namespace dasim {

/// "0.181 ± 0.003": the value to the precision that its standard error supports.
std::string rounded(const Statistic& statistic);

/// The whole table but for the causes of divergence, with each standard error joined to its value.
TextTable readable(const ResultTable& table);

/// claims.csv as claim, published, measured and verdict.
/// With an origin, only the claims that have it.
TextTable verdicts(const ResultTable& claims, const std::string& origin = {});
/// As in "3 reproduced, 1 weaker".
std::string verdict_counts(const TextTable& verdicts);

/// A recipe's [[table]]: its columns, each followed by its standard error and published value.
ResultTable declared_table(const Settings& spec, const std::vector<Settings>& claims,
                           ResultTables& tables);

}  // namespace dasim
