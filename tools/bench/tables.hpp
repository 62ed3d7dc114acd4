#pragma once

#include "report/text_table.hpp"

// The benchmark's tables. All are taken on one thread.
namespace dasim {

/// Whole cycles of the LETKF beside its textbook form, and how far apart their analyses end.
TextTable letkf_cycles();
/// Whole cycles of the other filters that peers have.
TextTable other_cycles();
/// The cost of 4D-Var and its gradient, beside a forward run.
TextTable gradient_costs();
/// Model steps and analyses, against the rate of a large matrix product.
TextTable shares_of_peak();

}  // namespace dasim
