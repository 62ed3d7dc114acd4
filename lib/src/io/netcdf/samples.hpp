#pragma once

#include <map>

#include "io/netcdf/file.hpp"

namespace dasim {

/// The elements of a variable, and what other variables say of each. Those may have any of its
/// dimensions, or that of the profiles or stations to which a ragged array ties them (CF, chapter
/// 9).
class Samples {
 public:
  /// Throws InputError if a ragged array does not add up.
  Samples(const NetcdfFile& file, const NetcdfFile::Variable& data);

  [[nodiscard]] bool describes(const NetcdfFile::Variable& other) const;
  /// One for each element, and all NaN unless the variable describes them. A letter counts as a
  /// digit.
  [[nodiscard]] arma::vec values(const NetcdfFile::Variable* other) const;
  /// Empty unless the variable holds words that describe the elements.
  [[nodiscard]] std::vector<std::string> texts(const NetcdfFile::Variable* other) const;

 private:
  /// True if the variable ties a dimension that is known to one that was not.
  bool follow(const NetcdfFile::Variable& link);
  [[nodiscard]] arma::uvec offsets_in(const NetcdfFile::Variable& other) const;

  const NetcdfFile* file_;
  std::size_t size_;
  std::map<std::string, arma::uvec> indices_;  // Each element's index along a dimension.
};

}  // namespace dasim
