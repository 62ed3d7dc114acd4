#include <fmt/format.h>

#include <cmath>

#include "core/registry.hpp"
#include "core/validation.hpp"
#include "core/values.hpp"
#include "experiment/divergence.hpp"
#include "experiment/file_values.hpp"
#include "experiment/offline/common.hpp"
#include "experiment/offline/observation_rows.hpp"
#include "experiment/sections.hpp"
#include "io/matrix_file.hpp"
#include "io/netcdf_file.hpp"
#include "methods/registry.hpp"
#include "observations/operators.hpp"

namespace dasim {
namespace {

// Gives a method the size and geometry of a state that is never advanced.
class FrozenModel final : public Model {
 public:
  explicit FrozenModel(const StateLayout& layout)
      : geometry_(layout.geometry()), fields_(layout.fields()) {}

  // Predictions become further variables, which are then observed directly. So prior inflation
  // widens them along with the state.
  void append_predictions(const ObservationRows& rows) {
    fields_.push_back({"predicted", size(), rows.values.n_elem});
    geometry_.coordinates =
        arma::join_rows(geometry_.coordinates,
                        arma::resize(rows.positions, geometry_.periods.n_elem, rows.values.n_elem));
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
  const Options options = method.options + analysis_options();
  Table table = assigned_table(request, options);
  for (const char* key : {"members", "sampling"}) {
    if (const Value* given = table.find(key)) {
      throw InputError(given->origin, "does not apply: the members come from the ensemble file");
    }
  }
  const Origin origin{request.ensemble.files.front().string()};
  if (members < 2) {
    throw InputError(origin,
                     "needs at least 2 members: one per row of CSV; in netCDF, a "
                     "--member-dimension or one file each");
  }
  table.set("members", {static_cast<std::int64_t>(members), origin});
  if (!request.covariance.empty()) {
    Table file =
        table_of({{"covariance", {request.covariance.string(), {request.covariance.string()}}}});
    resolve_file_values(file, options);
    table.set("covariance", file.entries[0].value);
  }
  return {std::move(table), options};
}

arma::mat read_predictions(const std::filesystem::path& path, std::size_t count,
                           std::size_t members) {
  const arma::mat predicted = NetcdfFile::recognizes(path)
                                  ? EnsembleFile::open({{path}})->members
                                  : read_matrix_file(path, {"member", "observation"}).columns;
  if (predicted.n_cols != members || predicted.n_rows != count) {
    throw InputError(
        Origin{path.string()},
        fmt::format("is {} by {}, but needs a row for each of {} and a column for each of {}",
                    predicted.n_cols, predicted.n_rows, counted(members, "member"),
                    counted(count, "observation")));
  }
  return predicted;
}

Observations chosen_rows(const ObservationRows& rows, const arma::uvec& chosen, Response response) {
  auto network = std::make_shared<Network>();
  network->observe = sparse_operator(rows.weights.cols(chosen), response);
  network->error = rows.error.subset(chosen);
  if (!rows.positions.is_empty()) network->positions = rows.positions.cols(chosen);
  return {network, rows.values(chosen)};
}

// Each squared innovation over the variance that the ensemble and the error give it.
arma::vec surprises(const Observations& observations, const arma::mat& members) {
  const arma::mat predicted = observations.network->observe->apply(members);
  return arma::square(observations.values - arma::mean(predicted, 1)) /
         (arma::var(predicted, 0, 1) + observations.network->error.variances());
}

double spread_of(const arma::mat& members, const Field& field) {
  return std::sqrt(arma::mean(
      arma::vec(arma::var(members.rows(field.first, field.first + field.size - 1), 0, 1))));
}

void take_inflation(const Estimate& analysis, EnsembleFile& ensemble,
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

AnalysisReport analyze_file(const AnalysisRequest& request) {
  const MethodEntry& entry = find_named(methods(), request.name, "method", {"--method"});
  if (find_option(entry.options, "members") == nullptr) {
    throw InputError(Origin{"--method"},
                     fmt::format("{} has no ensemble to analyze; choose an ensemble "
                                 "method, or use a recipe",
                                 entry.name));
  }
  const auto ensemble =
      open_ensemble(request, {request.observations, request.predicted, request.covariance});
  const std::size_t n = ensemble->members.n_rows;
  const Settings settings = read_settings(request, entry, ensemble->members.n_cols);
  const StateLayout layout(ensemble->grids, settings);
  const ObservationRows rows(request.observations, layout, settings, !request.predicted.empty());

  FrozenModel model(layout);
  Prior prior{.members = std::move(ensemble->members), .inflation = ensemble->inflation};
  if (!request.predicted.empty()) {
    if (!prior.inflation.is_empty() && settings.has("adaptive_inflation")) {
      settings.refuse(
          "adaptive_inflation",
          "cannot widen --predicted by the stored factors; inflate first, or interpolate");
    }
    prior.members = arma::join_cols(
        prior.members,
        read_predictions(request.predicted, rows.values.n_elem, prior.members.n_cols));
    model.append_predictions(rows);
  }
  const Response response = read_response(settings);
  const Covariance no_noise;
  Dynamics dynamics(model, no_noise);
  const NetworkTraits traits{.linear = response == Response::identity,
                             .correlated = !rows.error.is_diagonal(),
                             .located = !rows.positions.is_empty(),
                             .most_observations = rows.usable.n_elem};
  const auto method = entry.make(
      settings,
      {.dynamics = &dynamics, .networks = traits, .random = {request.seed}, .wants_sample = true});
  method->start(prior);

  arma::uvec used = rows.usable;
  if (settings.has("outlier_threshold") && !used.is_empty()) {
    used = used(arma::find(surprises(chosen_rows(rows, used, response), prior.members) <=
                           std::pow(settings.real("outlier_threshold"), 2)))
               .eval();
  }
  AnalysisReport report{prior.members.n_cols,
                        n,
                        0,
                        used.n_elem,
                        rows.missing,
                        rows.off_grid,
                        rows.usable.n_elem - used.n_elem};
  if (!used.is_empty()) {
    const Observations observations = chosen_rows(rows, used, response);
    report.innovations = method->analyze({.number = 1, .last = true}, observations).mean;
    report.innovation_ratio = arma::mean(surprises(observations, prior.members));
    require_finite(method->estimate(), "analysis");
  }
  ensemble->members = method->estimate().members->head_rows(n);
  for (const Field& field : layout.fields()) {
    report.spreads.push_back(
        {field.name, spread_of(prior.members, field), spread_of(ensemble->members, field)});
  }
  for (const Grid& grid : layout.grids()) report.gaps += grid.size() - grid.kept.n_elem;
  take_inflation(method->estimate(), *ensemble, report.warnings);
  for (std::string& warning : write_ensemble(*ensemble, request)) {
    report.warnings.push_back(std::move(warning));
  }
  return report;
}

}  // namespace dasim
