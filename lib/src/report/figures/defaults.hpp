#pragma once

#include <vector>

#include "recipe/presentation.hpp"
#include "results/result_tables.hpp"

namespace dasim {

/// The figures of a cycling recipe that declares none, as far as its tables allow.
std::vector<FigureSpec> default_figures(ResultTables& tables);

}  // namespace dasim
