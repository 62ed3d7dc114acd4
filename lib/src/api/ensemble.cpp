#include "dasim/ensemble.hpp"

#include "offline/analysis.hpp"
#include "offline/forecast/forecast.hpp"
#include "offline/store/memory_store.hpp"
#include "parallel/blas.hpp"

namespace dasim {

AnalysisOutcome analyze(Ensemble& ensemble, const AnalysisRequest& request) {
  const SerialBlas blas;
  MemoryStore store(ensemble);
  const Ensemble statics{request.static_members,
                         request.static_members.is_empty() ? std::vector<Grid>{} : ensemble.grids};
  std::optional<MemoryStore> static_store;
  if (!statics.members.is_empty()) static_store.emplace(statics);
  const std::unique_ptr<EnsembleStore> combined =
      with_static_members(store, static_store ? &*static_store : nullptr, request);
  MemorySink sink(store, ensemble);
  Workspace workspace({std::max<std::size_t>(request.threads, 1)});
  AnalysisDetails details = analyze_store(combined ? *combined : store, sink, request, workspace);
  ensemble = std::move(sink.result);
  return std::move(static_cast<AnalysisOutcome&>(details));
}

ForecastOutcome forecast(Ensemble& ensemble, const ForecastRequest& request) {
  const SerialBlas blas;
  const MemoryStore store(ensemble);
  MemorySink sink(store, ensemble);
  Workspace workspace;
  Remarks ignored;
  const ForecastOutcome outcome =
      forecast_store(store, sink, request, ensemble.time.value_or(0), workspace, ignored);
  if (!ensemble.time) sink.result.time.reset();
  ensemble = std::move(sink.result);
  return outcome;
}

}  // namespace dasim
