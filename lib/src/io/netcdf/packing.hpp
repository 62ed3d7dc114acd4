#pragma once

#include "io/netcdf/file.hpp"

namespace dasim {

/// How a variable's stored numbers stand for its values, by the CF conventions.
class Packing {
 public:
  Packing(const NetcdfFile& file, const NetcdfFile::Variable& variable);

  [[nodiscard]] bool is_packed() const { return scale_ != 1 || offset_ != 0; }
  /// A fill value, a missing value, or one outside the valid range.
  [[nodiscard]] bool is_gap(double stored) const;
  [[nodiscard]] double unpack(double stored) const {
    return (unsigned_value(stored) * scale_) + offset_;
  }
  /// The nearest storable number that is no gap. A value out of range is counted in `clipped`.
  [[nodiscard]] double pack(double value, std::size_t& clipped) const;

 private:
  [[nodiscard]] double unsigned_value(double stored) const {
    return stored < 0 ? stored + wrap_ : stored;
  }

  bool whole_;
  double scale_ = 1;
  double offset_ = 0;
  double wrap_ = 0;  // Added to negative numbers that stand for unsigned ones.
  double low_;
  double high_;
  arma::vec gaps_;
};

}  // namespace dasim
