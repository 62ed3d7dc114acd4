#pragma once

#include <array>
#include <cstddef>

namespace dasim {

/// Shrinks a regression by as much as its sample correlation is expected to be noise (Anderson
/// 2012).
class SamplingErrorCorrection {
 public:
  static constexpr std::size_t least_members = 5;
  static constexpr std::size_t bins = 100;  ///< Of the correlations from 0 to 1.

  struct Entry {
    double true_correlation;  ///< Its mean, if it was uniform on [-1, 1] beforehand.
    double alpha;             ///< The share of the coefficient's mean square that is signal.
  };

  explicit SamplingErrorCorrection(std::size_t members);

  [[nodiscard]] const Entry& bin(std::size_t number) const { return table_.at(number + 1); }
  /// The factor on the regression coefficient; 0 for NaN.
  [[nodiscard]] double factor(double correlation) const;

 private:
  std::array<Entry, bins + 2>
      table_{};  // With the first bin's mirror image, and the correlation 1.
};

}  // namespace dasim
