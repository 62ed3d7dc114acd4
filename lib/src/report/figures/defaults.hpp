#pragma once

#include <vector>

#include "report/data_table.hpp"
#include "report/presentation.hpp"

namespace dasim {

/// The figures of a cycling recipe that declares none, as far as its tables allow.
std::vector<FigureSpec> default_figures(ResultTables& tables);

}  // namespace dasim
