#pragma once

#include "report/figures/plot.hpp"

namespace dasim {

/// Gives both axes a range that holds the data, where the recipe gave none.
void settle_ranges(Panel& panel);

/// A round step that puts at most about `count` tics on a linear axis.
double tic_step(const Axis& axis, double count);

/// The significant digits that tell the tics of a linear axis apart, and at least 6.
int tic_digits(const Axis& axis);

/// Tics at 1, 2 and 5 times powers of ten, or at fewer of them over a wide range.
std::vector<std::pair<double, std::string>> logarithmic_tics(const Axis& axis);

}  // namespace dasim
