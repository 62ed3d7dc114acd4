#pragma once

#include "recipe/presentation.hpp"
#include "report/figures/plot.hpp"
#include "results/result_tables.hpp"

namespace dasim {

/// Fills a declared figure from the tables, marking the values that the claims publish.
/// Throws InputError for a column or case that does not exist.
Plot lay_out(const FigureSpec& figure, const std::vector<Settings>& claims, ResultTables& tables);

}  // namespace dasim
