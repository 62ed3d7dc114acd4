#pragma once

#include "dasim/ensemble.hpp"
#include "observations/observed_types.hpp"
#include "offline/store/ensemble_store.hpp"
#include "offline/workspace.hpp"
#include "scores/observation_fit.hpp"

namespace dasim {

/// An outcome, with what only the commands show.
struct AnalysisDetails : AnalysisOutcome {
  std::size_t members = 0;
  std::string times{};  ///< The span of the observations, in words.
  bool inflates_unreached = false;
  // With diagnostics, for each observation:
  arma::vec variances{};                ///< As they were used, in its own unit.
  std::vector<std::string> observed{};  ///< The variable.
  std::vector<ObservationFit> fits{};
  ObservedTypes types{};  ///< Those of the fits.
};

/// Analyzes a store into a sink, and finishes that.
/// `prepare` is called once the request has been checked, before any member is read.
AnalysisDetails analyze_store(const EnsembleStore& store, EnsembleSink& sink,
                              const AnalysisRequest& request, Workspace& workspace,
                              const std::function<void()>& prepare = {});

/// What the members predict for each of the request's observations, in its own unit and before any
/// operator. NaN where there is none.
arma::mat observe_store(const EnsembleStore& store, const AnalysisRequest& request,
                        Workspace& workspace);

/// For a method that takes static members: the one state together with them. Null for any other.
/// Throws InputError if they are missing, or not wanted.
std::unique_ptr<EnsembleStore> with_static_members(EnsembleStore& ensemble, EnsembleStore* statics,
                                                   const AnalysisRequest& request);

}  // namespace dasim
