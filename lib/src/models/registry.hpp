#pragma once

#include "dasim/registry.hpp"

namespace dasim {

const std::vector<ModelEntry>& models();

/// The factory of a model that is constructed from its settings.
template <typename Concrete>
std::unique_ptr<Model> construct_model(const Settings& settings) {
  return std::make_unique<Concrete>(settings);
}

/// The key `dt`, which every model has.
Option time_step_option(double fallback);
Option spin_up_option(double fallback);

ModelEntry linear_model();
ModelEntry polynomial_model();
ModelEntry lorenz63_model();
ModelEntry lorenz96_model();
ModelEntry kuramoto_sivashinsky_model();
ModelEntry kdv_model();
ModelEntry boussinesq_model();
ModelEntry plugin_model();
ModelEntry command_model();

}  // namespace dasim
