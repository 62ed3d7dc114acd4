#include "numerics/covariance_settings.hpp"

#include <fmt/format.h>

#include <cmath>

namespace dasim {

Covariance read_covariance(const Settings& settings, std::size_t size, const std::string& prefix) {
  const auto uniform = [&](double variance) {
    return Covariance::diagonal(arma::vec(size, arma::fill::value(variance)));
  };
  if (settings.has(prefix + "variance")) return uniform(settings.real(prefix + "variance"));
  if (settings.has(prefix + "std")) return uniform(std::pow(settings.real(prefix + "std"), 2));

  const std::string key = prefix + "covariance";
  if (!settings.has(key)) {
    settings.refuse(prefix + "variance", "is missing; give it, or 'std' or 'covariance'");
  }
  return read_covariance_matrix(settings, key, size);
}

Covariance read_covariance_matrix(const Settings& settings, const std::string& key,
                                  std::size_t size) {
  const arma::mat matrix = settings.matrix(key);
  if (matrix.n_rows != size) {
    settings.refuse(key, fmt::format("has size {}, where {} is needed", matrix.n_rows, size));
  }
  try {
    return matrix.is_colvec() ? Covariance::diagonal(matrix) : Covariance::full(matrix);
  } catch (const InputError& error) {
    settings.refuse(key, error.what());
  }
}

Covariance read_error_covariance(const Settings& settings, std::size_t size) {
  Covariance error = read_covariance(settings, size);
  if (!error.is_definite()) {
    settings.refuse(settings.has("std") ? "std" : "covariance",
                    "is not positive definite; give an exact observation a small variance");
  }
  return error;
}

}  // namespace dasim
