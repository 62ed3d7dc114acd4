#pragma once

#include "dasim/dynamics.hpp"
#include "dasim/ensemble.hpp"
#include "offline/store/ensemble_store.hpp"
#include "offline/workspace.hpp"

namespace dasim {

/// Advances a store into a sink, as many members at a time as fit, and finishes that. The model
/// gets the state without its gaps. `prepare` is called before any member is read. This needs a
/// lone process.
/// If given, `dynamics` stands for the request's model.
ForecastOutcome forecast_store(const EnsembleStore& store, EnsembleSink& sink,
                               const ForecastRequest& request, double start, Workspace& workspace,
                               Remarks& remarks, const std::function<void()>& prepare = {},
                               Dynamics* dynamics = nullptr);

/// The request's keys, with the size of the state and the store's unit of time if the model takes
/// them.
Settings model_settings(const ForecastRequest& request, const EnsembleStore& store,
                        std::size_t size);

}  // namespace dasim
