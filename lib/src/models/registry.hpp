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
/// The key `precision` of a costly model. A truth does not inherit it.
Option precision_option();
bool is_single_precision(const Settings& settings);

#define DASIM_ENTRY(function) ModelEntry function();
#include "models/list.inc"
#undef DASIM_ENTRY

}  // namespace dasim
