#include <fmt/format.h>

#include <cmath>

#include "core/registry.hpp"
#include "core/validation.hpp"
#include "core/values.hpp"
#include "experiment/divergence.hpp"
#include "experiment/file_values.hpp"
#include "experiment/observation_plan.hpp"
#include "experiment/offline_common.hpp"
#include "experiment/sections.hpp"
#include "numerics/covariance_settings.hpp"

namespace dasim {
namespace {

// Gives a method the size and geometry of a state that is never advanced.
class FrozenModel final : public Model {
 public:
  explicit FrozenModel(Geometry geometry) : geometry_(std::move(geometry)) {}

  [[nodiscard]] std::size_t size() const override { return geometry_.coordinates.n_cols; }
  [[nodiscard]] double dt() const override { return 1; }
  void advance(arma::mat& /*states*/, double /*time*/, std::size_t /*steps*/) const override {}
  [[nodiscard]] arma::vec typical_state(Random& /*random*/) const override {
    return arma::zeros(size());
  }
  [[nodiscard]] const Geometry* geometry() const override { return &geometry_; }

 private:
  Geometry geometry_;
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
  if (members < 2) {
    throw InputError(Origin{request.ensemble.string()}, "needs at least 2 members, one per row");
  }
  table.set("members", {static_cast<std::int64_t>(members), {request.ensemble.string()}});
  if (!request.covariance.empty()) {
    Table file =
        table_of({{"covariance", {request.covariance.string(), {request.covariance.string()}}}});
    resolve_file_values(file, options);
    table.set("covariance", file.entries[0].value);
  }
  return {std::move(table), options};
}

ObservationFile read_single_time(const std::filesystem::path& path) {
  ObservationFile file = read_long_observations(path);
  for (const ObservationRecord& record : file.records) {
    if (!std::isnan(record.time) && record.time != file.records[0].time) {
      throw InputError({file.source, record.line},
                       "a second time starts here; analyze takes one, and a recipe takes many");
    }
  }
  return file;
}

// One instrument per row of the file. A row without a value gets a stand-in that never reports.
class RowInstruments {
 public:
  explicit RowInstruments(ObservationFile file) : file_(std::move(file)) {
    for (arma::uword k = 0; k < file_.records.size(); ++k) {
      if (!std::isnan(file_.records[k].value)) present_.push_back(k);
    }
  }

  [[nodiscard]] std::size_t rows() const { return file_.records.size(); }
  [[nodiscard]] arma::uvec present() const { return present_; }
  [[nodiscard]] bool located() const { return file_.place != ObservationFile::Place::none; }

  [[nodiscard]] arma::vec column(double ObservationRecord::* member, double stand_in) const {
    arma::vec values(rows(), arma::fill::value(stand_in));
    for (const arma::uword k : present_) values(k) = file_.records[k].*member;
    return values;
  }

  [[nodiscard]] std::vector<Site> sites(const SiteFinder& finder) const {
    if (!located()) {
      throw InputError(Origin{file_.source},
                       "needs a column 'index' or 'position', or else --predicted");
    }
    std::vector<Site> sites(rows());
    for (const arma::uword k : present_) sites[k] = site_of(file_.records[k], file_, finder);
    return sites;
  }

  // Predicted observations need no interpolation, so their positions may lie anywhere.
  [[nodiscard]] arma::mat free_positions(const SiteFinder& finder) const {
    if (file_.place == ObservationFile::Place::index) return finder.positions(sites(finder));
    return located() ? arma::mat(column(&ObservationRecord::place, 0).t()) : arma::mat();
  }

  // Errors on the command line take precedence over the file's.
  [[nodiscard]] Covariance errors(const Settings& settings) const {
    if (settings.has("variance") || settings.has("std") || settings.has("covariance")) {
      return read_error_covariance(settings, rows());
    }
    if (!file_.has_variances) {
      throw InputError(
          Origin{file_.source},
          "needs a column 'variance' or 'std', or else --covariance or --set variance=R");
    }
    return Covariance::diagonal(column(&ObservationRecord::variance, 1));
  }

 private:
  ObservationFile file_;
  std::vector<arma::uword> present_;
};

// The predictions join the state as further variables, which are then observed directly. So prior
// inflation widens them along with the state.
void append_predictions(const AnalysisRequest& request, std::size_t count, arma::mat& members,
                        Geometry& geometry, Instruments& instruments) {
  const arma::mat predicted =
      read_matrix_file(request.predicted, {"member", "observation"}).columns;
  if (predicted.n_cols != members.n_cols || predicted.n_rows != count) {
    throw InputError(
        Origin{request.predicted.string()},
        fmt::format("is {} by {}, but needs a row for each of {} and a column for each of {}",
                    predicted.n_cols, predicted.n_rows, counted(members.n_cols, "member"),
                    counted(count, "observation")));
  }
  for (arma::uword k = 0; k < count; ++k) {
    instruments.sites.push_back({members.n_rows + k, members.n_rows + k, 0});
  }
  members = arma::join_cols(members, predicted);
  geometry.coordinates = arma::join_rows(geometry.coordinates, instruments.positions.is_empty()
                                                                   ? arma::mat(1, count)
                                                                   : instruments.positions);
}

double spread_of(const Estimate& estimate, std::size_t variables) {
  return std::sqrt(arma::mean(estimate.variance.head(variables)));
}

}  // namespace

Options analysis_options() {
  return Options{
             {.key = "period",
              .help = "puts variable i of n at i period / n on a ring; without it, at i on a line",
              .range = above(0)},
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
  MatrixFile ensemble =
      open_ensemble(request, {request.observations, request.predicted, request.covariance});
  const std::size_t n = ensemble.columns.n_rows;
  const Settings settings = read_settings(request, entry, ensemble.columns.n_cols);
  const RowInstruments rows(read_single_time(request.observations));

  Geometry geometry =
      settings.has("period") ? Geometry::ring(n, settings.real("period")) : Geometry::line(n);
  const SiteFinder finder(n, &geometry);
  Prior prior{.members = ensemble.columns};
  Instruments instruments{.response = read_response(settings), .error = rows.errors(settings)};
  if (request.predicted.empty()) {
    instruments.sites = rows.sites(finder);
    instruments.positions = finder.positions(instruments.sites);
  } else {
    instruments.positions = rows.free_positions(finder);
    append_predictions(request, rows.rows(), prior.members, geometry, instruments);
  }

  const FrozenModel model(geometry);
  const Covariance no_noise;
  Dynamics dynamics(model, no_noise);
  const auto method = entry.make(settings, {.dynamics = &dynamics,
                                            .networks = instruments.traits(),
                                            .random = {request.seed},
                                            .wants_sample = true});
  const arma::uvec present = rows.present();
  AnalysisReport report{prior.members.n_cols, n, present.n_elem, rows.rows() - present.n_elem,
                        no_value};
  method->start(prior);
  report.spread_before = spread_of(method->estimate(), n);
  if (!present.is_empty()) {
    const arma::vec values = rows.column(&ObservationRecord::value, 0)(present);
    const Innovation innovation =
        method->analyze({.number = 1, .last = true}, {instruments.network(present), values});
    report.innovation_rms = std::sqrt(arma::mean(arma::square(innovation.mean)));
    require_finite(method->estimate(), "analysis");
  }
  report.spread_after = spread_of(method->estimate(), n);
  ensemble.columns = method->estimate().members->head_rows(n);
  write_matrix_file(request.out, ensemble);
  return report;
}

}  // namespace dasim
