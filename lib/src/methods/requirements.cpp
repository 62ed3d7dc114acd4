#include "methods/requirements.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/limits.hpp"

namespace dasim {

namespace {

void require_places(const Settings& settings, const Problem& problem) {
  const Geometry* geometry = problem.dynamics->model().geometry();
  if (geometry == nullptr) {
    settings.refuse("localization", "needs distances, and this model has no geometry; remove it");
  }
  if (settings.has("vertical_localization") &&
      geometry->periods.n_elem < (geometry->sphere_radius > 0 ? 3U : 2U)) {
    settings.refuse("vertical_localization", "needs a model with a vertical axis; remove it");
  }
  if (!problem.networks.located) {
    settings.refuse("localization", "needs observations that have an index or a position");
  }
}

// A method with `inner_model` linearizes the inner model, so the derivatives must be there.
void require_model_derivatives(const MethodTraits& traits, const Settings& settings,
                               const Problem& problem) {
  const Table changes = settings.mapping("inner_model");
  const auto inner = changes.entries.empty() ? nullptr : problem.vary_model(changes);
  const Model& model = inner ? *inner : problem.dynamics->model();
  if ((!traits.needs_tangent || model.has_tangent()) &&
      (!traits.needs_adjoint || model.has_adjoint())) {
    return;
  }
  settings.refuse("name",
                  traits.needs_adjoint
                      ? "needs the model's tangent and adjoint; without them, use 4denvar or ienks"
                      : "needs the model's tangent, and it has none; use an ensemble method");
}

}  // namespace

void require_needs(const MethodTraits& traits, const Settings& settings, const Problem& problem) {
  if (traits.needs_linearity &&
      !(problem.dynamics->model().is_linear() && problem.networks.linear)) {
    settings.refuse("name", "needs a linear model and linear observations; use ekf");
  }
  if (traits.full_covariance) require_full_covariance_size(settings, problem);
  if (traits.needs_operator_derivatives && !problem.networks.differentiable) {
    settings.refuse("name",
                    "needs the observation operator's tangent and adjoint; use an ensemble method");
  }
  if (traits.needs_tangent || traits.needs_adjoint) {
    require_model_derivatives(traits, settings, problem);
  }
  if (traits.localizes && settings.has("localization")) require_places(settings, problem);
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
