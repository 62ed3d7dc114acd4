#pragma once

#include <functional>
#include <span>

#include "dasim/grid.hpp"
#include "io/netcdf/file.hpp"

namespace dasim {

/// Heights that differ by column or by member, and follow from variables of the file.
struct HeightField {
  Vertical kind = Vertical::unspecified;
  std::string units{};
  std::vector<std::string> terms{};  ///< The variables.
  /// Takes the value of each term at a point.
  std::function<double(std::span<const double>)> formula{};
};

/// From the attribute `formula_terms` (CF, appendix D). Empty if the formula is none of those for
/// sigma, hybrid and s coordinates, or if the file lacks a term.
std::optional<HeightField> heights_by_formula(const NetcdfFile& file,
                                              const NetcdfFile::Variable& coordinate);

/// The sum of variables, as in "PH+PHB". A geopotential becomes a height. Throws InputError.
HeightField heights_by_sum(const NetcdfFile& file, const std::string& names);

}  // namespace dasim
