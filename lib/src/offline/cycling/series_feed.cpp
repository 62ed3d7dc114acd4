#include "offline/cycling/series_feed.hpp"

#include <cmath>
#include <numeric>

#include "numerics/sample.hpp"
#include "offline/cycling/stored_ensemble.hpp"
#include "offline/predictions.hpp"
#include "offline/snapshot.hpp"
#include "offline/store/whole_states.hpp"
#include "scores/scoring.hpp"

namespace dasim {

namespace {

arma::uvec rows_with(const StateSpace::Sites& sites, FitRole role) {
  std::vector<arma::uword> rows;
  for (arma::uword row = 0; row < sites.values.n_elem; ++row) {
    if (sites.fits[row].role == role) rows.push_back(row);
  }
  return rows;
}

// The miss and the variance of an estimate's predictions. Without members, the variance is
// interpolated like a field.
arma::mat misses_of(const Estimate& estimate, const StateSpace::Sites& sites) {
  const auto observe = sites.instruments.whole_network()->observe;
  if (is_sample(estimate)) {
    const Sample predicted(observe->apply(*estimate.members));
    return arma::join_rows(sites.values - predicted.mean, predicted.variance());
  }
  const bool direct = !estimate.variance.is_empty() && sites.instruments.traits().linear &&
                      sites.instruments.deriving_model == nullptr &&
                      !sites.instruments.own_operator;
  return arma::join_rows(
      sites.values - observe->apply(estimate.mean),
      direct ? observe->apply(estimate.variance) : arma::mat(sites.values * no_value));
}

class SeriesFeed final : public Feed {
 public:
  SeriesFeed(const Scenario& scenario, const ObservationSeries& series, const StateSpace* space)
      : scenario_(&scenario), series_(&series), space_(space) {}

  const Arrival& next() override {
    const std::vector<RecordedTime>& all = scenario_->observations.record;
    const RecordedTime& now = all.at(number_);
    const RecordedTime before =
        number_ > 0 ? all[number_ - 1] : RecordedTime{0, scenario_->prior.time};
    ++number_;
    arrival_ = {.cycle = {number_, before.time, now.step - before.step, now.in_series,
                          number_ == scenario_->cycles},
                .time = now.time,
                .observations = {},
                .instruments = {},
                .truth = {}};
    if (space_ == nullptr) return arrival_;
    ObservationSeries::Window window = series_->window(now);
    open_files_ = window.files;
    sites_ = sites_of(std::move(window));
    arrival_.cycle.observation_count = rows_with(sites_, FitRole::used).n_elem;
    return arrival_;
  }

  Assimilation assimilate(const Arrival& arrival, Method& method) override {
    if (space_ != nullptr) return assimilate_sites(arrival, method);
    const Innovation innovation = method.analyze(arrival.cycle, {});
    Assimilation done = dynamic_cast<StoredEnsemble&>(method).take_outcome();
    done.innovation = innovation;
    return done;
  }

  [[nodiscard]] std::shared_ptr<const Network> network_of(std::size_t cycle) const override {
    const StateSpace::Sites sites =
        sites_of(series_->window(scenario_->observations.record.at(cycle - 1)));
    return sites.instruments.network(rows_with(sites, FitRole::used));
  }
  void list_parts(Record& record) override { record("number", number_); }

 private:
  [[nodiscard]] StateSpace::Sites sites_of(ObservationSeries::Window window) const {
    StateSpace::Sites sites = space_->sites(std::move(window), *series_);
    sites.instruments.law = scenario_->observations.instruments.law;
    sites.instruments.observed_variables = scenario_->observations.instruments.observed_variables;
    return sites;
  }

  void compare_with_forecast(const Estimate& forecast) {
    const Settings& keys = series_->setting().observations;
    const double threshold =
        keys.has("outlier_threshold") ? keys.real("outlier_threshold") : HUGE_VAL;
    const arma::mat misses = misses_of(forecast, sites_);
    for (arma::uword row = 0; row < misses.n_rows; ++row) {
      ObservationFit& fit = sites_.fits[row];
      fit.innovation = misses(row, 0);
      fit.forecast_variance = misses(row, 1);
      if (fit.role == FitRole::used &&
          std::abs(fit.innovation) >
              threshold * std::sqrt(fit.error_variance + fit.forecast_variance)) {
        fit.role = FitRole::rejected;
      }
    }
  }

  Assimilation assimilate_sites(const Arrival& arrival, Method& method) {
    const bool any = !sites_.values.is_empty();
    const Estimate before{method.estimate().mean, method.estimate().variance};
    if (any) compare_with_forecast(method.estimate());
    const arma::uvec used = rows_with(sites_, FitRole::used);
    if (!used.is_empty()) {
      arrival_.observations = {sites_.instruments.network(used), sites_.values(used)};
    }
    arrival_.missing = sites_.missing;
    Assimilation done = Feed::assimilate(arrival, method);
    // The method's own innovations allow for its inflation and its covariances.
    for (arma::uword k = 0; done.innovation && k < done.innovation->mean.n_elem; ++k) {
      sites_.fits[used[k]].innovation = done.innovation->mean[k];
      sites_.fits[used[k]].forecast_variance =
          done.innovation->variance.is_empty() ? no_value : done.innovation->variance[k];
    }
    if (done.innovation) done.innovation->mean.reset();
    const bool analyzed = any && !method.estimate().provisional;
    const arma::mat misses = analyzed ? misses_of(method.estimate(), sites_) : arma::mat();
    for (arma::uword row = 0; row < misses.n_rows; ++row) {
      sites_.fits[row].residual = misses(row, 0);
      sites_.fits[row].analysis_variance = misses(row, 1);
    }
    done.fits = std::move(sites_.fits);
    if (analyzed && is_last_observed(*scenario_, number_)) {
      done.snapshot = space_->snapshot(before, method.estimate(), done.fits);
    }
    return done;
  }

  const Scenario* scenario_;
  const ObservationSeries* series_;
  const StateSpace* space_;
  std::size_t number_ = 0;
  Arrival arrival_;
  StateSpace::Sites sites_;
  std::vector<std::shared_ptr<const void>> open_files_;
};

}  // namespace

bool is_last_observed(const Scenario& scenario, std::size_t cycle) {
  const std::span<const RecordedTime> later =
      std::span(scenario.observations.record).subspan(cycle, scenario.cycles - cycle);
  return std::ranges::all_of(later, [](const RecordedTime& time) { return time.in_series == 0; });
}

StateSpace::StateSpace(const EnsembleStore& store, arma::uvec wet,
                       std::vector<ObservationRecord> samples, std::optional<double> period)
    : store_(&store),
      wet_(std::move(wet)),
      request_{"letkf", {{"localization", {1.0}}}, std::move(samples)} {
  if (period) request_.settings.push_back({"period", {*period}});
  const bool has_levels = std::ranges::any_of(
      store.grids, [](const Grid& grid) { return grid.on_sphere && grid.axes[2]; });
  for (const bool vertical : {has_levels, false}) {
    try {
      if (!distances_) measure(vertical);
    } catch (const InputError&) {
      continue;  // Without distances, a method that localizes is refused later.
    }
  }
  if (!layout_) measure(false);
  variable_of_point_.zeros(layout_->size());
  variable_of_point_(wet_) = arma::regspace<arma::uvec>(0, wet_.n_elem - 1);
}

void StateSpace::measure(bool vertical) {
  AnalysisRequest request = request_;
  if (vertical) request.settings.push_back({"vertical_localization", {1.0}});
  Remarks unsaid;
  settings_ = std::make_unique<AnalysisSettings>(request, 2, unsaid);
  layout_ = std::make_unique<Layout>(layout_of(*store_, settings_->all, request_.observations));
  distances_ =
      std::make_unique<Distances>(*layout_, *store_, *settings_, request_.observations, unsaid);
}

std::shared_ptr<const Geometry> StateSpace::geometry() const {
  if (!distances_) return nullptr;
  auto geometry = std::make_shared<Geometry>(distances_->geometry());
  arma::mat places(geometry->periods.n_elem, layout_->size());
  for_each_slab(*store_, [&](std::size_t field, const Slab& slab, const arma::uvec& points) {
    std::vector<std::size_t> columns(slab.columns);
    std::iota(columns.begin(), columns.end(), slab.first_column);
    arma::mat own = arma::repmat(distances_->places(field, columns), 1, slab.levels);
    if (distances_->is_vertical()) {
      own.tail_rows(1) = arma::repelem(distances_->heights(field, slab).t(), 1,
                                       distances_->differs_by_column(field) ? 1 : slab.columns);
    }
    places.cols(points) = own;
  });
  geometry->coordinates = places.cols(wet_);
  return geometry;
}

// The stencils are those of the initial members. A row has none if their heights differ.
StateSpace::Sites StateSpace::sites(ObservationSeries::Window window,
                                    const ObservationSeries& series) const {
  const auto& own = series.setting().own.observe;
  AnalysisRequest request{"etkf", std::move(window.settings), std::move(window.records)};
  if (own) request.predicted.zeros(request.observations.size(), store_->members);
  Remarks said_before;
  const AnalysisSettings settings(request, 2, said_before);
  const std::scoped_lock lock(mutex_);
  ObservationRows rows(request, settings, *layout_, *store_, said_before);
  Workspace workspace;
  workspace.reserve(0, 2e6, "the observations");
  Predictions found = predict(
      rows, *layout_, *store_, workspace,
      {.true_heights = distances_ && distances_->uses_true_heights() && distances_->is_vertical(),
       .stencils = true});
  rows.status = found.status;
  Sites sites{{.response = own ? Response::model : read_response(settings.all),
               .deriving_model = deriving_model,
               .own_operator = own},
              {},
              {},
              rows.with_status(ObservationStatus::missing).n_elem};
  std::vector<arma::uword> kept;
  std::vector<ObservationFit> others;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const std::optional<Stencil> stencil =
        own ? Stencil{window.operator_rows[row]} : found.stencils[row];
    if (rows.is_in_play(row) && !stencil) rows.status[row] = ObservationStatus::not_predicted;
    const std::optional<std::size_t> type =
        series.number_of(rows.group_of(row).type, rows.group_of(row).variable);
    if (!type) continue;
    (rows.is_in_play(row) ? sites.fits : others)
        .emplace_back(rows.fit_of(row, found.heights[row]))
        .type = *type;
    if (!rows.is_in_play(row) || !stencil) continue;
    kept.push_back(row);
    sites.instruments.sites.push_back(own ? *stencil : stencil->renumbered(variable_of_point_));
  }
  sites.fits.insert(sites.fits.end(), others.begin(), others.end());
  sites.values = rows.values(arma::uvec(kept));
  sites.instruments.error = Covariance::diagonal(rows.variances(arma::uvec(kept)));
  if (distances_) {
    sites.instruments.positions =
        distances_->positions(rows, found.heights, said_before).cols(arma::uvec(kept));
  }
  return sites;
}

Snapshot StateSpace::snapshot(const Estimate& before, const Estimate& after,
                              const std::vector<ObservationFit>& fits) const {
  std::vector<Grid> grids = store_->grids;
  if (deriving_model != nullptr) grids.resize(deriving_model->fields().size());
  const auto moments = [&](const Estimate& estimate) {
    const arma::uvec points = wet_.head(std::min(wet_.n_elem, estimate.mean.n_elem));
    arma::mat all(layout_->size(), 2, arma::fill::value(no_value));
    all(points, arma::uvec{0}) = estimate.mean.head(points.n_elem);
    if (!estimate.variance.is_empty()) {
      all(points, arma::uvec{1}) = estimate.variance.head(points.n_elem);
    }
    return all;
  };
  return take_snapshot(grids, moments(before), moments(after), fits);
}

std::unique_ptr<Feed> make_series_feed(const Scenario& scenario, const ObservationSeries& series,
                                       const StateSpace* space) {
  return std::make_unique<SeriesFeed>(scenario, series, space);
}

}  // namespace dasim
