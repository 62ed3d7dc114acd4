#include "offline/analysis.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/memory.hpp"
#include "core/no_value.hpp"
#include "core/text.hpp"
#include "observations/error_law.hpp"
#include "observations/operators.hpp"
#include "offline/analysis_bounds.hpp"
#include "offline/analysis_needs.hpp"
#include "offline/cross_validation.hpp"
#include "offline/findings.hpp"
#include "offline/frozen_model.hpp"
#include "offline/store/static_store.hpp"
#include "offline/tile_analysis.hpp"
#include "offline/time_window.hpp"
#include "recipe/tuned_values.hpp"

namespace dasim {
namespace {

using Stage = Workspace::Stage;

// The steps of one analysis, in their order.
class Analysis {
 public:
  Analysis(const EnsembleStore& store, const AnalysisRequest& request, Workspace& workspace)
      : store_(&store),
        request_(&request),
        workspace_(&workspace),
        remarks_(store.remarks),
        settings_(request, store.members, remarks_),
        layout_(layout_of(store, settings_.all, request.observations)),
        rows_(request, settings_, layout_, store, remarks_),
        distances_(layout_, store, settings_, request.observations, remarks_),
        bounds_(bounds_of(settings_.all, layout_, store)),
        response_(read_response(settings_.all)) {
    if (!request.predicted.is_empty() &&
        (arma::size(request.predicted) != arma::size(rows_.size(), store.members) ||
         request.predicted.has_inf())) {
      throw InputError(
          "the predictions must be finite or NaN, with a row for each observation and a column for "
          "each member");
    }
    const auto has_place = [&](const ObservationRecord& record) {
      return !std::isnan(record.index) || !record.heights.empty() ||
             std::ranges::any_of(record.place, [](double x) { return !std::isnan(x); });
    };
    networks_ = {.linear = response_ == Response::identity,
                 .correlated = rows_.correlated.has_value(),
                 .located = rows_.with_status(ObservationStatus::used).is_empty() ||
                            std::ranges::any_of(request.observations, has_place),
                 .most_observations = rows_.with_status(ObservationStatus::used).n_elem};
    law_ = ErrorLaw::from(settings_.all, networks_.correlated);
    make_filter(request.seed);
    // One transform for all variables is larger than a state with fewer variables than members.
    in_parts_ =
        filter_ != nullptr && filter_->works_in_parts() &&
        (settings_.localizes() || store.members <= layout_.size() || filter_->uses_bounds());
    refuse_unusable_keys(work_, rows_, in_parts_);
    reserve_memory(work_, request, in_parts_, workspace);
  }

  void compare_with_members(double progress) {
    predictions_ =
        predict_from(*store_, {.true_heights = distances_.uses_true_heights() &&
                                               distances_.is_vertical() && settings_.localizes(),
                               .stencils = !in_parts_ || uses_bounds(),
                               .progress = progress});
    const Workspace::Stopwatch watch(*workspace_, Stage::observations);
    rows_.status = predictions_.status;
    if (predictions_.beside_zeros > 0) {
      remarks_.warn(
          fmt::format("{} beside points that are 0 in all members; if those are land, name the "
                      "variable that marks them with --mask",
                      counted(predictions_.beside_zeros, "observation")));
    }
    arma::vec mean;
    arma::vec variance;
    if (rows_.size() > 0) {
      row_moments(response_ == Response::identity ? predictions_.members
                                                  : respond(predictions_.members, response_),
                  mean, variance);
    }
    departures_ = {rows_.values - mean,
                   arma::square(rows_.values - mean) / (variance + rows_.variances)};
    if (settings_.localizes()) {
      positions_ = distances_.positions(rows_, predictions_.heights, remarks_);
    }
    if (!settings_.all.has("outlier_threshold")) return;
    for (const arma::uword row : rows_.with_status(ObservationStatus::used)) {
      if (departures_.ratios[row] > std::pow(settings_.all.real("outlier_threshold"), 2)) {
        rows_.status[row] = ObservationStatus::rejected;
      }
    }
  }

  [[nodiscard]] arma::mat plain_predictions() {
    response_ = Response::identity;
    return in_own_units(std::move(predictions_.members));
  }

  // The error at observations that the analysis has not seen. Only their predictions are analyzed,
  // and not the state.
  [[nodiscard]] double cross_validate() {
    const arma::mat members = predictions_.members;
    const std::vector<ObservationStatus> status = rows_.status;
    arma::vec residuals(rows_.size(), arma::fill::value(no_value));
    for (const arma::uvec& fold : validation_folds(rows_)) {
      rows_.status = status;
      predictions_.members = members;
      for (const arma::uword row : fold) {
        rows_.status[row] = ObservationStatus::withheld;
        predictions_.stencils.resize(rows_.size());
        predictions_.stencils[row].reset();
      }
      plan();
      const Workspace::Stopwatch watch(*workspace_, Stage::computing);
      residuals(fold) =
          rows_.values(fold) -
          arma::mean(respond(analyzed_predictions(fold, members.rows(fold)), response_), 1);
    }
    return validation_error(rows_.group, residuals);
  }

  // The pass through the observations, after which each part of the state can be analyzed alone.
  void plan() {
    if (request_->diagnostics) outcome_.prior = predictions_.members;
    if (rows_.with_status(ObservationStatus::used).is_empty()) {
      outcome_.prior = in_own_units(std::move(outcome_.prior));
      return;
    }
    std::uint64_t seed = request_->seed;
    if (!settings_.method->traits.deterministic ||
        (settings_.all.has("rotate") && settings_.all.flag("rotate"))) {
      const arma::vec time = {without_rounding(store_->time.value_or(0))};
      const arma::uvec used = rows_.with_status(ObservationStatus::used);
      seed = mixed_seed(seed, arma::join_cols(time, rows_.values(used), rows_.variances(used)),
                        layout_, *store_, *workspace_);
      make_filter(seed);
    }
    work_.plans = &plans_.emplace(rows_, settings_.all, layout_);
    for (UpdatePlan& one : plans_->all) {
      if (!settings_.localizes() || one.rows.is_empty()) continue;
      one.sites = std::make_unique<SiteIndex>(
          TaperSpace(distances_.geometry(), distances_.taper(), positions_.cols(one.rows)),
          distances_.taper(), distances_.tapers(rows_, one.rows));
      one.has_reached = std::vector<std::atomic<bool>>(one.rows.n_elem);
    }
    if (!in_parts_) {
      const Workspace::Stopwatch watch(*workspace_, Stage::computing);
      parallel_for(1, workspace_->team.threads, [&](std::size_t) {
        work_.whole = &whole_.emplace(*store_, layout_, distances_, settings_, rows_, predictions_,
                                      positions_, *plans_, networks_, seed);
      });
    }
    if (in_parts_ || request_->diagnostics) plan_parts(widened_predictions());
    release_freed_memory();
  }

  void update(EnsembleSink& sink) {
    work_.mean_only = takes_static_members(analysis_method(request_->method));
    tallies_ = analyze_tiles(work_, sink, *workspace_, 0.9);
    const Workspace::Stopwatch watch(*workspace_, Stage::writing);
    sink.finish(store_->time, remarks_);
  }

  void diagnose(EnsembleSink& sink) {
    if (!request_->diagnostics) return;
    Predictions after = predict(rows_, layout_, *sink.reopen(), *workspace_, {});
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      if (!rows_.is_given[row]) continue;
      arma::rowvec members = given_predictions(row);
      if (members.is_finite() && outcome_.prior.row(row).is_finite() && plans_) {
        members = analyzed_predictions({row}, members);
      }
      if (!outcome_.prior.row(row).is_finite()) members.fill(no_value);
      after.members.row(row) = work_.mean_only ? arma::rowvec{arma::mean(members)} : members;
    }
    outcome_.posterior = in_own_units(std::move(after.members));
    outcome_.variances = rows_.variances;
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      outcome_.variances[row] /= std::pow(rows_.group_of(row).to_field.factor, 2);
      outcome_.observed.push_back(rows_.group_of(row).variable);
      outcome_.fits.push_back(fit_of(row));
    }
    for (const ObservationRows::Group& group : rows_.groups) {
      outcome_.types.names.push_back(group.type);
      outcome_.types.variables.push_back(group.variable);
    }
  }

  AnalysisDetails report() {
    mark_out_of_reach();
    warn_of_reach(rows_, layout_, distances_, positions_, remarks_);
    warn_of_observations(rows_, departures_, remarks_);
    warn_of_fields(*store_, remarks_);
    if (settings_.all.has("adaptive_inflation") && !store_->has_inflation) {
      remarks_.warn(
          "the inflation began at 1 and its new values are not kept; that takes netCDF variables "
          "NAME_priorinf_mean and NAME_priorinf_sd");
    }
    for (std::size_t field = 0; field < tallies_.size(); ++field) {
      report_field(layout_.grids()[field].name, tallies_[field], outcome_, remarks_);
    }
    outcome_.innovations = innovations_by_type(rows_, departures_);
    outcome_.status = rows_.status;
    outcome_.members = store_->members;
    outcome_.times = rows_.times;
    outcome_.inflates_unreached = settings_.all.has("inflation") &&
                                  settings_.all.real("inflation") != 1 &&
                                  settings_.all.text("inflation_scope") == "all";
    outcome_.notes = remarks_.notes;
    outcome_.warnings = remarks_.warnings;
    return std::move(outcome_);
  }

 private:
  // For rows without a stencil.
  [[nodiscard]] arma::mat analyzed_predictions(const arma::uvec& rows, arma::mat members) const {
    for (arma::uword k = 0; k < rows.n_elem && whole_; ++k) {
      members.row(k) = whole_->predictions_of(rows[k]);
    }
    if (whole_ || !plans_) return members;
    for (const UpdatePlan& one : plans_->all) {
      std::vector<arma::uword> found;
      for (arma::uword k = 0; k < rows.n_elem; ++k) {
        if (&plans_->of(rows_.group_of(rows[k]).field.value_or(0)) == &one) found.push_back(k);
      }
      const arma::uvec own(found);
      members.rows(own) =
          analyze_at(work_, one, members.rows(own),
                     positions_.is_empty() ? arma::mat() : positions_.cols(rows(own)));
    }
    return members;
  }

  [[nodiscard]] ObservationFit fit_of(std::size_t row) const {
    ObservationFit fit = rows_.fit_of(row, predictions_.heights[row]);
    const double value = request_->observations[row].value;
    const double factor = rows_.group_of(row).to_field.factor;
    const auto compare = [&](const arma::rowvec& members, double& miss, double& variance) {
      if (!members.is_finite()) return;
      miss = factor * (value - arma::mean(members));
      variance = factor * factor * arma::var(members);
    };
    compare(outcome_.prior.row(row), fit.innovation, fit.forecast_variance);
    compare(outcome_.posterior.row(row), fit.residual, fit.analysis_variance);
    return fit;
  }

  // On a state of one variable, the method checks its keys and can work in parts.
  void make_filter(std::uint64_t seed) {
    if (settings_.all.has("background_covariance")) return;  // That needs the whole state.
    Geometry geometry = distances_.geometry();
    geometry.coordinates.zeros(geometry.periods.n_elem, 1);
    frozen_ = std::make_unique<FrozenMethod>(settings_, geometry, std::vector<Field>{{"x", 0, 1}},
                                             networks_, seed);
    filter_ = dynamic_cast<EnsembleFilter*>(&frozen_->method());
  }

  [[nodiscard]] arma::rowvec given_predictions(std::size_t row) const {
    if (!request_->predicted.is_empty()) return request_->predicted.row(row);
    return {request_->observations[row].predicted.data(), store_->members};
  }

  [[nodiscard]] Predictions predict_from(const EnsembleStore& store,
                                         const PredictionRequest& wanted) const {
    Predictions found = predict(rows_, layout_, store, *workspace_, wanted);
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      if (!rows_.is_given[row] || !rows_.is_in_play(row)) continue;
      const arma::rowvec members = given_predictions(row);
      found.members.row(row) = members.is_finite() ? members : members * no_value;
      found.status[row] =
          members.is_finite() ? rows_.status[row] : ObservationStatus::not_predicted;
    }
    return found;
  }

  // The predictions of the members as the method sees them, after any inflation of the prior.
  [[nodiscard]] arma::mat widened_predictions() {
    if (filter_ == nullptr) return std::move(predictions_.members);
    if (store_->has_inflation && settings_.all.has("adaptive_inflation")) {
      predictions_.members.reset();
      return predict_from(*store_, {.widen = [&](StatePart& part) { filter_->widen(part); }})
          .members;
    }
    if (settings_.of_method.text("inflation_stage") != "prior") {
      return std::move(predictions_.members);
    }
    StatePart part{Sample(std::move(predictions_.members))};
    filter_->widen(part);
    return std::move(part.state).to_members();
  }

  void plan_parts(arma::mat predicted) {
    const Workspace::Stopwatch watch(*workspace_, Stage::observations);
    if (request_->diagnostics) outcome_.prior = in_own_units(predicted);
    if (!in_parts_) return;
    predicted = respond(std::move(predicted), response_);
    work_.filter = filter_;
    work_.rotation = filter_->rotation(store_->members, FrozenMethod::only_cycle);
    const std::span<UpdatePlan> plans = plans_ ? std::span(plans_->all) : std::span<UpdatePlan>();
    for (UpdatePlan& one : plans) {
      if (one.rows.is_empty()) continue;
      const Sample chosen(predicted.rows(one.rows));
      if (&one == &plans.back()) predicted.reset();
      const Observations observations{
          std::make_shared<Network>(Network{nullptr, rows_.errors_of(one.rows), {}, law_}),
          rows_.values(one.rows)};
      const arma::mat ranges =
          uses_bounds() && networks_.linear && !networks_.correlated
              ? observed_ranges(bounds_, layout_, rows_, predictions_, one.rows)
              : arma::mat();
      rows_.refuse_impossible(one.rows, [&] {
        one.update = filter_->plan_update(chosen, observations, FrozenMethod::only_cycle,
                                          {one.sites.get(), ranges});
      });
    }
  }

  [[nodiscard]] bool uses_bounds() const {
    return filter_ != nullptr && filter_->uses_bounds() && bounds_.any();
  }

  [[nodiscard]] arma::mat in_own_units(arma::mat predicted) const {
    predicted = respond(std::move(predicted), response_);
    for (arma::uword row = 0; row < predicted.n_rows; ++row) {
      const Conversion& line = rows_.group_of(row).to_field;
      if (line.factor != 1 || line.offset != 0) {
        predicted.row(row) = (predicted.row(row) - line.offset) / line.factor;
      }
    }
    return predicted;
  }

  void mark_out_of_reach() {
    if (!plans_) return;
    std::string reached(rows_.size(), '\0');
    for (const UpdatePlan& one : plans_->all) {
      for (arma::uword k = 0; k < one.rows.n_elem; ++k) {
        if (!one.sites || one.has_reached[k]) reached[one.rows[k]] = 1;
      }
    }
    const std::vector<std::string> by_rank = workspace_->team.gather(std::move(reached));
    for (const arma::uword row : rows_.with_status(ObservationStatus::used)) {
      if (std::ranges::none_of(by_rank,
                               [&](const std::string& marks) { return marks[row] != 0; })) {
        rows_.status[row] = ObservationStatus::out_of_reach;
      }
    }
  }

  const EnsembleStore* store_;
  const AnalysisRequest* request_;
  Workspace* workspace_;
  Remarks remarks_;
  AnalysisSettings settings_;
  Layout layout_;
  ObservationRows rows_;
  Distances distances_;
  Bounds bounds_;
  Response response_;
  bool in_parts_ = false;
  NetworkTraits networks_;
  std::shared_ptr<const ErrorLaw> law_;
  std::unique_ptr<FrozenMethod> frozen_;
  EnsembleFilter* filter_ = nullptr;

  Predictions predictions_;
  Departures departures_;
  arma::mat positions_;
  std::optional<UpdatePlans> plans_;
  std::optional<WholeAnalysis> whole_;
  TileWork work_{store_, &layout_, &settings_, &distances_, &bounds_};
  std::vector<FieldTally> tallies_;
  AnalysisDetails outcome_;
};

}  // namespace

const char* status_name(ObservationStatus status) {
  constexpr std::array names = {"used",          "withheld",           "missing",      "flagged",
                                "left out",      "outside the window", "off the grid", "at a gap",
                                "not predicted", "rejected",           "out of reach"};
  return names.at(static_cast<std::size_t>(status));
}

std::size_t AnalysisOutcome::count(ObservationStatus wanted) const {
  return static_cast<std::size_t>(std::ranges::count(status, wanted));
}

std::unique_ptr<EnsembleStore> with_static_members(EnsembleStore& ensemble, EnsembleStore* statics,
                                                   const AnalysisRequest& request) {
  if (takes_static_members(analysis_method(request.method)) != (statics != nullptr)) {
    throw InputError(statics == nullptr
                         ? "enoi needs static members beside its one state; give them with --static"
                         : "only enoi takes static members");
  }
  if (statics == nullptr) return nullptr;
  Remarks said_later;
  return std::make_unique<StaticStore>(ensemble, *statics,
                                       AnalysisSettings(request, 2, said_later).all.real("scale"));
}

arma::mat observe_store(const EnsembleStore& store, const AnalysisRequest& request,
                        Workspace& workspace) {
  Analysis analysis(store, request, workspace);
  analysis.compare_with_members(0);
  return analysis.plain_predictions();
}

AnalysisDetails analyze_store(const EnsembleStore& store, EnsembleSink& sink,
                              const AnalysisRequest& request, Workspace& workspace,
                              const std::function<void()>& prepare) {
  if (store.members < 2) {
    throw InputError("an analysis needs at least 2 members, one in each column");
  }
  std::optional<Analysis> analysis;
  {
    const Workspace::Stopwatch watch(workspace, Stage::observations);
    analysis.emplace(store, request, workspace);
  }
  if (prepare) {
    const Workspace::Stopwatch watch(workspace, Stage::reading);
    prepare();
  }
  AnalysisRequest tuned;
  std::vector<Table::Entry> values;
  Remarks on_tuning;
  if (std::ranges::any_of(request.settings, [](const Table::Entry& entry) {
        return entry.key.ends_with(tune_suffix);
      })) {
    tuned = request;
    tuned.diagnostics = false;
    const auto error_of = [&](const AnalysisRequest& trial) {
      analysis.emplace(store, trial, workspace).compare_with_members(0);
      return analysis->cross_validate();
    };
    values = choose_tuned_values(tuned, error_of, on_tuning);
    tuned.diagnostics = request.diagnostics;
    analysis.emplace(store, tuned, workspace);
  }
  analysis->compare_with_members(0.1);
  analysis->plan();
  analysis->update(sink);
  analysis->diagnose(sink);
  AnalysisDetails details = analysis->report();
  details.tuned = std::move(values);
  std::ranges::move(on_tuning.warnings, std::back_inserter(details.warnings));
  return details;
}

}  // namespace dasim
