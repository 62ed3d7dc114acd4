#include "methods/requirements.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/limits.hpp"

namespace dasim {

void require_operator_derivatives(const Settings& settings, const Problem& problem) {
  if (problem.networks.differentiable) return;
  settings.refuse("name",
                  "needs the observation operator's tangent and adjoint; use an ensemble method");
}

void require_room_for_states(const Settings& settings, std::string_view key, const Problem& problem,
                             std::size_t count) {
  const std::size_t each =
      problem.dynamics->model().size() + (2 * problem.networks.most_observations);
  require_room(settings, key, static_cast<double>(count) * static_cast<double>(each));
}

void require_room_for_observation_matrix(const Settings& settings, const Problem& problem,
                                         std::size_t rows_per_observation) {
  require_room(settings, "name",
               std::pow(rows_per_observation * problem.networks.most_observations, 2),
               "for so many observations, use letkf or eakf");
}

void require_full_covariance_size(const Settings& settings, const Problem& problem) {
  const std::size_t size = problem.dynamics->model().size();
  if (size > most_variables_of_full_covariance) {
    settings.refuse("name", fmt::format("names a method that keeps n x n matrices, which allows {} "
                                        "variables, not {}; use an ensemble method",
                                        most_variables_of_full_covariance, size));
  }
  require_room(settings, "name", 3 * std::pow(size, 2), "use an ensemble method");
  require_room_for_observation_matrix(settings, problem);
}

}  // namespace dasim
