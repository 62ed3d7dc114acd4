#include "offline/analysis.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "core/options/conditions.hpp"
#include "core/options/validation.hpp"
#include "core/options/values.hpp"
#include "core/platform.hpp"
#include "core/registry.hpp"
#include "methods/registry.hpp"
#include "observations/operators.hpp"
#include "offline/ensemble_layout.hpp"
#include "offline/observation_rows.hpp"
#include "recipe/sections.hpp"
#include "scores/divergence.hpp"

namespace dasim {
namespace {

// Gives a method the size and geometry of a state that is never advanced.
class FrozenModel final : public Model {
 public:
  explicit FrozenModel(const Layout& layout)
      : geometry_(layout.geometry()), fields_(layout.fields()) {}

  // Predictions become further variables, which are then observed directly. So prior inflation
  // widens them along with the state.
  void append_predictions(const ObservationRows& rows) {
    fields_.push_back({"predicted", size(), rows.values.n_elem});
    geometry_.coordinates = arma::join_rows(
        geometry_.coordinates,
        arma::resize(rows.instruments.positions, geometry_.periods.n_elem, rows.values.n_elem));
  }

  [[nodiscard]] std::size_t size() const override { return geometry_.coordinates.n_cols; }
  [[nodiscard]] double dt() const override { return 1; }
  void advance(arma::mat& /*states*/, double /*time*/, std::size_t /*steps*/) const override {}
  [[nodiscard]] arma::vec typical_state(Random& /*random*/) const override {
    return arma::zeros(size());
  }
  [[nodiscard]] const Geometry* geometry() const override { return &geometry_; }
  [[nodiscard]] std::vector<Field> fields() const override { return fields_; }

 private:
  Geometry geometry_;
  std::vector<Field> fields_;
};

Settings read_settings(const AnalysisRequest& request, const MethodEntry& method,
                       std::size_t members) {
  const Options options = for_members_only(method.options) + analysis_options();
  Table table;
  for (const auto& [key, value] : request.settings) {
    override_key(table, options, key, value);
  }
  for (const char* key : {"members", "sampling"}) {
    if (const Value* given = table.find(key)) {
      throw InputError(given->origin, "does not apply: the members come from the ensemble file");
    }
  }
  if (members < 2) throw InputError("an analysis needs at least 2 members, one in each column");
  table.set("members", {static_cast<std::int64_t>(members)});
  if (!request.covariance.is_empty()) table.set("covariance", matrix_value(request.covariance));
  return {std::move(table), options};
}

void require_predictions(const AnalysisRequest& request, const Ensemble& ensemble,
                         const Settings& settings) {
  const arma::mat& predicted = request.predicted;
  if (arma::size(predicted) != arma::size(request.observations.size(), ensemble.members.n_cols) ||
      !predicted.is_finite()) {
    throw InputError(
        "the predictions must be finite, with a row for each observation and a column for each "
        "member");
  }
  if (!ensemble.inflation.is_empty() && settings.has("adaptive_inflation")) {
    settings.refuse(
        "adaptive_inflation",
        "cannot widen --predicted by the stored factors; inflate first, or interpolate");
  }
}

// Each squared innovation, divided by the sum of the predicted variance and the error variance.
arma::vec surprises(const Observations& observations, const arma::mat& members) {
  const arma::mat predicted = observations.network->observe->apply(members);
  return arma::square(observations.values - arma::mean(predicted, 1)) /
         (arma::var(predicted, 0, 1) + observations.network->error.variances());
}

// Different variables have different units, so their innovations are never pooled.
std::vector<AnalysisOutcome::Innovations> by_variable(const ObservationRows& rows,
                                                      const arma::uvec& used,
                                                      const arma::vec& innovations,
                                                      const arma::vec& ratios) {
  std::map<std::string, std::vector<arma::uword>> groups;
  for (arma::uword k = 0; k < used.n_elem; ++k) groups[rows.variables[used(k)]].push_back(k);
  std::vector<AnalysisOutcome::Innovations> all;
  for (const auto& [name, members] : groups) {
    const arma::uvec chosen(members);
    all.push_back({name, innovations(chosen), arma::mean(ratios(chosen))});
  }
  return all;
}

std::vector<std::string> no_effect_warnings(const AnalysisRequest& request,
                                            const MethodEntry& method, const Settings& settings) {
  std::vector<std::string> warnings;
  for (const Option& option : for_members_only(method.options)) {
    if (option.effective.holds && !option.effective.holds(settings.table()) &&
        std::ranges::count(request.settings, option.key, &Table::Entry::key) > 0) {
      warnings.push_back(no_effect_warning(settings.table(), option.key, option.effective.words));
    }
  }
  return warnings;
}

double spread_of(const arma::mat& members, const Field& field) {
  return std::sqrt(arma::mean(
      arma::vec(arma::var(members.rows(field.first, field.first + field.size - 1), 0, 1))));
}

void take_inflation(const Estimate& analysis, Ensemble& ensemble,
                    std::vector<std::string>& warnings) {
  if (analysis.inflation == nullptr) return;
  if (ensemble.inflation.is_empty()) {
    warnings.emplace_back(
        "the inflation began at 1 and its new values are not kept; that takes netCDF variables "
        "NAME_priorinf_mean and NAME_priorinf_sd");
  } else {
    ensemble.inflation = analysis.inflation->head_rows(ensemble.inflation.n_rows);
  }
}

}  // namespace

Options analysis_options() {
  return Options{{.key = "period",
                  .help = "joins the first axis into a ring of this length; points without "
                          "coordinates are spread evenly round it",
                  .range = above(0)},
                 {.key = "outlier_threshold",
                  .help = "reject an observation whose innovation exceeds so many of its standard "
                          "deviations",
                  .range = above(0)},
                 {.key = "types",
                  .type = Type::mapping,
                  .help = "for a name in the observation file, the variable that it observes; "
                          "nothing leaves it out"},
                 response_option(false)} +
         spread_options("the observation errors, in place of the file's", above(0));
}

const MethodEntry& ensemble_method(const std::string& name, const Origin& origin) {
  const MethodEntry& entry = find_named(methods(), name, "method", origin);
  if (!entry.traits.ensemble) {
    throw InputError(origin, fmt::format("{} has no ensemble to analyze; choose an ensemble "
                                         "method, or use a recipe",
                                         entry.name));
  }
  return entry;
}

AnalysisOutcome analyze(Ensemble& ensemble, const AnalysisRequest& request) {
  pin_blas_to_one_thread();
  const MethodEntry& entry = ensemble_method(request.method);
  require_well_formed(ensemble);
  const Settings settings = read_settings(request, entry, ensemble.members.n_cols);
  const Layout layout = layout_of(ensemble, settings);
  const ObservationRows rows(request, layout, settings);

  FrozenModel model(layout);
  if (!request.predicted.is_empty()) {
    require_predictions(request, ensemble, settings);
    model.append_predictions(rows);
  }
  // Without predictions the prior only points at the members, which spares a copy of them.
  arma::mat& members = ensemble.members;
  const Prior prior{
      .members = request.predicted.is_empty()
                     ? arma::mat(members.memptr(), members.n_rows, members.n_cols, false, true)
                     : arma::mat(arma::join_cols(members, request.predicted)),
      .inflation = ensemble.inflation};
  const Covariance no_noise;
  Dynamics dynamics(model, no_noise);
  NetworkTraits traits = rows.instruments.traits();
  traits.most_observations = rows.usable.n_elem;
  const auto method = make_method(
      entry, settings,
      {.dynamics = &dynamics, .networks = traits, .random = {request.seed}, .wants_sample = true});
  method->start(prior);

  arma::uvec used = rows.usable;
  if (settings.has("outlier_threshold") && !used.is_empty()) {
    used = used(arma::find(surprises(rows.chosen(used), prior.members) <=
                           std::pow(settings.real("outlier_threshold"), 2)))
               .eval();
  }
  AnalysisOutcome outcome{.used = used.n_elem,
                          .missing = rows.missing,
                          .off_grid = rows.off_grid,
                          .rejected = rows.usable.n_elem - used.n_elem,
                          .warnings = no_effect_warnings(request, entry, settings)};
  if (!used.is_empty()) {
    const Observations observations = rows.chosen(used);
    const Innovation innovation = method->analyze({.number = 1, .last = true}, observations);
    outcome.innovations =
        by_variable(rows, used, innovation.mean, surprises(observations, prior.members));
    require_finite(method->estimate(), "analysis");
  }
  const arma::mat& analysis = *method->estimate().members;
  for (const Field& field : layout.fields()) {
    outcome.spreads.push_back({field.name, spread_of(members, field), spread_of(analysis, field)});
  }
  take_inflation(method->estimate(), ensemble, outcome.warnings);
  members = analysis.head_rows(members.n_rows);
  return outcome;
}

}  // namespace dasim
