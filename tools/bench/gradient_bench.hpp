#pragma once

#include "report/text_table.hpp"

namespace dasim {

/// Times the 4D-Var cost with its gradient beside a forward run of the same window, on each model.
TextTable gradient_costs();

}  // namespace dasim
