#include "offline/whole_analysis.hpp"

#include <numeric>

#include "observations/error_law.hpp"
#include "observations/instruments.hpp"
#include "offline/frozen_model.hpp"
#include "scores/divergence.hpp"

namespace dasim {
namespace {

// A field without its gaps, in the order of its grid.
struct WetField {
  WetField(const EnsembleStore& store, const Layout& layout, const Distances& distances,
           std::size_t field, bool with_inflation) {
    const Columns& columns = layout.columns(field);
    const Slab slab = Slab::whole(columns);
    const arma::mat all = store.read(field, slab);
    const arma::uvec numbers = points_of(slab, columns);
    arma::uvec rows = arma::find_finite(arma::sum(0 * all, 1));
    rows = rows(arma::sort_index(numbers(rows))).eval();
    points = numbers(rows);
    members = all.rows(rows);
    if (with_inflation) inflation = inflation_in(store, field, slab).rows(rows);
    std::vector<std::size_t> own_columns(rows.n_elem);
    std::ranges::transform(rows, own_columns.begin(),
                           [&](arma::uword row) { return row % columns.count; });
    places = distances.places(field, own_columns);
    if (!distances.is_vertical()) return;
    const arma::uvec where =
        distances.differs_by_column(field) ? rows : arma::uvec(rows / columns.count);
    places.tail_rows(1) = distances.heights(field, slab)(where).t();
  }

  arma::uvec points;
  arma::mat members;
  arma::mat inflation;
  arma::mat places;
};

void refuse_static_covariance(const Settings& keys) {
  if (!keys.has("ensemble_weight") || keys.real("ensemble_weight") == 1) return;
  keys.refuse("ensemble_weight",
              "must be 1 for predictions that are not interpolated from the state, since a static "
              "B says nothing of those");
}

}  // namespace

double WholeAnalysis::bytes_needed(const Layout& layout, std::size_t members) {
  return sizeof(double) * static_cast<double>(layout.size()) *
         static_cast<double>((5 * members) + 20);
}

WholeAnalysis::WholeAnalysis(const EnsembleStore& store, const Layout& layout,
                             const Distances& distances, const AnalysisSettings& settings,
                             const ObservationRows& rows, const Predictions& predictions,
                             const arma::mat& positions, const UpdatePlans& plans,
                             NetworkTraits networks, std::uint64_t seed)
    : layout_(&layout),
      variable_of_point_(layout.size(), arma::fill::value(layout.size())),
      variable_of_row_(rows.size()) {
  Prior prior;
  Geometry geometry = distances.geometry();
  std::vector<Field> fields;
  std::vector<std::size_t> plan_of_field;
  for (std::size_t field = 0; field < layout.grids().size(); ++field) {
    const WetField wet(store, layout, distances, field,
                       store.has_inflation && settings.all.has("adaptive_inflation"));
    if (wet.points.is_empty()) continue;
    variable_of_point_(layout.fields()[field].first + wet.points) =
        variables_ + arma::regspace<arma::uvec>(0, wet.points.n_elem - 1);
    fields.push_back({layout.grids()[field].name, variables_, wet.points.n_elem});
    plan_of_field.push_back(plans.number_of[field]);
    variables_ += wet.points.n_elem;
    prior.members = arma::join_cols(prior.members, wet.members);
    prior.inflation = arma::join_cols(prior.inflation, wet.inflation);
    geometry.coordinates = arma::join_rows(geometry.coordinates, wet.places);
  }

  // Predictions without a stencil become further variables, which are then observed directly.
  Instruments instruments{.sites = std::vector<Stencil>(rows.size()),
                          .positions = positions,
                          .response = read_response(settings.all)};
  std::vector<arma::uword> appended;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (!predictions.members.row(row).is_finite()) continue;
    Stencil& site = instruments.sites[row];
    if (const std::optional<Stencil>& stencil = predictions.stencils[row];
        stencil && !rows.is_given[row]) {
      site = stencil->renumbered(variable_of_point_);
    } else {
      site.node = variable_of_row_[row] = variables_ + appended.size();
      appended.push_back(row);
    }
  }
  if (const arma::uvec more(appended); !more.is_empty()) {
    refuse_static_covariance(settings.all);
    fields.push_back({"predicted", variables_, more.n_elem});
    plan_of_field.push_back(plans.number_of[0]);
    prior.members = arma::join_cols(prior.members, predictions.members.rows(more));
    if (!prior.inflation.is_empty()) {
      prior.inflation =
          arma::join_cols(prior.inflation, arma::repmat(arma::rowvec{1, 0}, more.n_elem, 1));
    }
    geometry.coordinates.resize(geometry.periods.n_elem, prior.members.n_rows);
    if (!positions.is_empty()) geometry.coordinates.tail_cols(more.n_elem) = positions.cols(more);
  }

  members_ = prior.members;
  inflation_ = prior.inflation;
  instruments.error = Covariance::diagonal(arma::ones(rows.size()));
  for (std::size_t number = 0; number < plans.all.size(); ++number) {
    const arma::uvec& chosen = plans.all[number].rows;
    if (chosen.is_empty()) continue;
    networks.most_observations = chosen.n_elem;
    const FrozenMethod frozen(settings, geometry, fields, networks, seed);
    const auto network = std::make_shared<Network>(*instruments.network(chosen));
    network->error = rows.errors_of(chosen);
    network->law = ErrorLaw::from(settings.all, networks.correlated);
    frozen.method().start(prior);
    rows.refuse_impossible(chosen, [&] {
      frozen.method().analyze(FrozenMethod::only_cycle, {network, rows.values(chosen)});
    });
    const Estimate& analysis = frozen.method().estimate();
    require_finite(analysis, "analysis");
    for (std::size_t k = 0; k < fields.size(); ++k) {
      if (plan_of_field[k] == number) take(fields[k], analysis);
    }
  }
}

void WholeAnalysis::take(const Field& field, const Estimate& analysis) {
  const arma::span own(field.first, field.first + field.size - 1);
  members_.rows(own) = analysis.members->rows(own);
  if (!inflation_.is_empty() && analysis.inflation != nullptr) {
    inflation_.rows(own) = analysis.inflation->rows(own);
  }
}

void WholeAnalysis::fill(SlabValues& values) const {
  const arma::uvec variables =
      variable_of_point_(layout_->fields()[values.field].first +
                         points_of(values.slab, layout_->columns(values.field)));
  const arma::uvec wet = arma::find(variables < variables_);
  values.members.rows(wet) = members_.rows(variables(wet));
  if (!inflation_.is_empty()) values.inflation.rows(wet) = inflation_.rows(variables(wet));
}

}  // namespace dasim
