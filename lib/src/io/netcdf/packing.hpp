#pragma once

#include <span>
#include <vector>

#include "io/netcdf/file.hpp"

namespace dasim {

/// How a variable's stored numbers stand for its values, by the CF conventions.
class Packing {
 public:
  Packing(const NetcdfFile& file, const NetcdfFile::Variable& variable);
  /// Doubles that stand for themselves, with NaN at gaps.
  Packing();

  [[nodiscard]] bool is_packed() const { return scale_ != 1 || offset_ != 0; }
  /// The relative error of a value as stored.
  [[nodiscard]] double rounding() const;

  /// NaN for a fill value, a missing value, or one outside the valid range. Infinite for any other
  /// number that is not finite.
  [[nodiscard]] double unpack(double stored) const;
  /// False if any is infinite.
  // NOLINTNEXTLINE(*-nodiscard)
  bool unpack(std::span<const std::byte> stored, std::span<double> values) const;
  /// Stores the nearest number that is no gap, and leaves it as it is for NaN. Returns how many
  /// values lay out of range.
  // NOLINTNEXTLINE(*-nodiscard)
  std::size_t pack(std::span<const double> values, std::span<std::byte> stored) const;

  [[nodiscard]] bool holds(double least, double greatest) const;
  /// If only the storage limits the values: chooses a scale and an offset with which they fit, and
  /// writes these to the file.
  void widen_to(double least, double greatest, NetcdfFile& file,
                const NetcdfFile::Variable& variable);
  static bool states_range(const NetcdfFile& file, const NetcdfFile::Variable& variable);
  /// Renews the attributes that state the range of the values.
  void state_range(double least, double greatest, NetcdfFile& file,
                   const NetcdfFile::Variable& variable) const;

 private:
  [[nodiscard]] double unsigned_value(double stored) const {
    return stored < 0 ? stored + wrap_ : stored;
  }
  [[nodiscard]] double number_for(double value, std::size_t& clipped) const;
  [[nodiscard]] double limit(const NetcdfFile& file, const NetcdfFile::Variable& variable,
                             bool upper) const;

  int type_;
  bool whole_ = false;
  double scale_ = 1;
  double offset_ = 0;
  double wrap_ = 0;  // Added to negative numbers that stand for unsigned ones.
  // The valid numbers. A float's limit is rounded outwards for reading, and inwards for writing.
  std::array<double, 2> readable_{};
  std::array<double, 2> writable_{};
  bool widens_ = false;
  std::vector<double> gaps_;
  bool nan_is_gap_ = true;
};

/// All the values of a variable, with NaN at its gaps.
arma::vec read_values(const NetcdfFile& file, const NetcdfFile::Variable& variable);
arma::vec read_values(const NetcdfFile& file, const NetcdfFile::Variable& variable,
                      const NetcdfFile::Box& box);

}  // namespace dasim
