#pragma once

#include "dasim/ensemble.hpp"
#include "offline/store/ensemble_store.hpp"
#include "offline/workspace.hpp"

namespace dasim {

/// Advances a store into a sink, as many members at a time as fit, and finishes that. The model
/// gets the state without its gaps. `prepare` is called before any member is read. This needs a
/// lone process.
ForecastOutcome forecast_store(const EnsembleStore& store, EnsembleSink& sink,
                               const ForecastRequest& request, double start, Workspace& workspace,
                               Remarks& remarks, const std::function<void()>& prepare = {});

}  // namespace dasim
