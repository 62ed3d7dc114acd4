#pragma once

#include <cstdint>
#include <vector>

#include "dasim/options.hpp"
#include "numerics/sample.hpp"

namespace dasim {

/// Which variables are regressed as the probits of their members' quantiles (Anderson 2023).
enum class Probits : std::uint8_t { none, bounded, all };

/// Replaces variables by probits, and brings them back through the distributions they had.
class ProbitTransform {
 public:
  /// Transforms the sample. The ranges are as those of Bounds::ranges.
  ProbitTransform(Sample& sample, arma::mat ranges, Probits which);

  [[nodiscard]] bool has_transformed(std::size_t variable) const {
    return !transformed_.empty() && transformed_[variable];
  }
  /// Turns the present probits of such a variable into values.
  void restore(std::size_t variable, arma::vec& members) const;
  void restore(Sample& sample) const;

 private:
  arma::mat priors_;  // A column for each variable.
  arma::mat ranges_;
  std::vector<bool> transformed_;
};

}  // namespace dasim
