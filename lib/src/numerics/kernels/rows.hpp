#pragma once

#include <cstddef>
#include <span>

// Passes over the rows of an ensemble that is stored member after member. They share their work
// with idle threads, and give the same bits with every instruction set.
namespace dasim {

/// Sums the differences from the first member, so the mean is exact where all members are equal.
void find_row_means(std::span<const double> members, std::span<double> means);

/// Each row's sum of squares about its centre (0 if `centres` is empty), divided by the divisor.
void find_row_variances(std::span<const double> members, std::span<const double> centres,
                        double divisor, std::span<double> variances);

/// Adds the factor times each row's offset to that row.
void shift_rows(std::span<double> members, double factor, std::span<const double> offsets);

}  // namespace dasim
