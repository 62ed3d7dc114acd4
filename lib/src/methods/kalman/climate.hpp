#pragma once

#include <armadillo>

#include "dasim/method.hpp"
#include "dasim/options.hpp"

namespace dasim {

/// The moments of a long free run of the method's own model.
struct Climate {
  arma::vec mean;
  arma::vec variance;
  arma::mat covariance;  ///< Empty unless asked for.
};

class ClimateSampler {
 public:
  ClimateSampler(const Settings& settings, Problem problem);
  static Options options();

  /// Runs from a draw of the prior. These steps do not count as the method's model runs.
  [[nodiscard]] Climate sample(const Prior& prior, bool with_covariance) const;

 private:
  Problem problem_;
  std::size_t samples_;
  std::size_t spacing_;
};

}  // namespace dasim
