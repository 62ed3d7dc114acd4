#pragma once

#include <string>

#include "dasim/covariance.hpp"
#include "dasim/options.hpp"

namespace dasim {

/// The covariance from whichever of the keys `variance`, `std` and `covariance` (prefixed) is set.
Covariance read_covariance(const Settings& settings, std::size_t size,
                           const std::string& prefix = "");

/// The covariance that one key gives as a matrix or its diagonal.
Covariance read_covariance_matrix(const Settings& settings, const std::string& key,
                                  std::size_t size);

/// Like read_covariance, but for observation errors, so the result must be positive definite.
Covariance read_error_covariance(const Settings& settings, std::size_t size);

}  // namespace dasim
