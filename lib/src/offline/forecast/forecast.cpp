#include "offline/forecast/forecast.hpp"

#include <fmt/format.h>

#include "core/options/validation.hpp"
#include "core/registry.hpp"
#include "core/text.hpp"
#include "models/registry.hpp"
#include "numerics/sample.hpp"
#include "offline/forecast/model_fit.hpp"
#include "offline/tiles.hpp"
#include "offline/time_window.hpp"
#include "parallel/member_splitter.hpp"
#include "recipe/scenario.hpp"
#include "recipe/sections.hpp"

namespace dasim {
namespace {

using Stage = Workspace::Stage;

void require_size(const Model& model, std::size_t size) {
  if (model.size() == size) return;
  throw InputError(fmt::format("the ensemble has {} per member, but the model has {}",
                               counted(size, "number"), counted(model.size(), "variable")));
}

// For each field, the rows of its whole slab that are the model's variables, in their order.
std::vector<arma::uvec> wet_rows(const Layout& layout, const std::vector<bool>& gaps) {
  std::vector<arma::uvec> all;
  for (std::size_t field = 0; field < layout.grids().size(); ++field) {
    const Columns& columns = layout.columns(field);
    std::vector<arma::uword> rows;
    for (std::size_t point = 0; point < layout.fields()[field].size; ++point) {
      if (!gaps[layout.fields()[field].first + point]) {
        rows.push_back((columns.level_of(point) * columns.count) + columns.column_of(point));
      }
    }
    all.emplace_back(rows);
  }
  return all;
}

arma::mat read_states(const EnsembleStore& store, const Layout& layout,
                      const std::vector<arma::uvec>& rows, MemberRange range) {
  arma::mat states;
  for (std::size_t field = 0; field < rows.size(); ++field) {
    states = arma::join_cols(
        states, store.read(field, Slab::whole(layout.columns(field)), range).rows(rows[field]));
  }
  return states;
}

void write_states(const arma::mat& states, const EnsembleStore& store, const Layout& layout,
                  const std::vector<arma::uvec>& rows, std::size_t first_member,
                  EnsembleSink& sink) {
  std::size_t first = 0;
  for (std::size_t field = 0; field < rows.size(); first += rows[field++].n_elem) {
    const Slab slab = Slab::whole(layout.columns(field));
    SlabValues values{field,
                      slab,
                      first_member,
                      {slab.size(), states.n_cols, arma::fill::value(arma::datum::nan)}};
    if (!rows[field].is_empty()) {
      values.members.rows(rows[field]) = states.rows(first, first + rows[field].n_elem - 1);
    }
    if (store.has_summaries && states.n_cols == store.members) {
      const Sample sample(values.members);
      values.summaries = arma::join_rows(sample.mean, arma::sqrt(sample.variance()));
    }
    sink.write(values);
  }
}

}  // namespace

Settings model_settings(const ForecastRequest& request, const EnsembleStore& store,
                        std::size_t size) {
  const Options options = model_options(find_registered(models(), request.model, "model"));
  Table table;
  if (find_option(options, "size") != nullptr) {
    table.set("size", {static_cast<std::int64_t>(size), {"the ensemble"}});
  }
  const std::optional<std::string> unit =
      find_option(options, "time_unit") != nullptr ? stated_time_unit(store) : std::nullopt;
  if (unit) table.set("time_unit", {*unit, {"the ensemble"}});
  for (const auto& [key, value] : request.settings) override_key(table, options, key, value);
  if (unit) require_time_unit(table, *unit);
  table.set("name", {request.model});
  return {table, options};
}

ForecastOutcome forecast_store(const EnsembleStore& store, EnsembleSink& sink,
                               const ForecastRequest& request, double start, Workspace& workspace,
                               Remarks& remarks, const std::function<void()>& prepare,
                               Dynamics* dynamics) {
  const Layout layout(store.grids, {});
  // A member is held as read, as the model's state, and as written.
  const double member_bytes = 4 * sizeof(double) * static_cast<double>(layout.size());
  workspace.reserve((2 * store.own_bytes()) + (member_bytes / 2),
                    std::max(member_bytes, least_tile_bytes(layout, store)), "one member");
  if (prepare) prepare();
  std::vector<bool> gaps(layout.size());
  const std::uint64_t seed =
      mixed_seed(request.seed, {without_rounding(start)}, layout, store, workspace, &gaps);
  const std::vector<arma::uvec> rows = wet_rows(layout, gaps);
  const auto missing = static_cast<std::size_t>(std::count(gaps.begin(), gaps.end(), true));
  if (missing == layout.size()) throw InputError("the ensemble holds only fill values");
  if (missing > 0) {
    remarks.note(fmt::format("the model gets {}, without the {} at gaps",
                             counted(layout.size() - missing, "variable"), missing));
  }
  std::optional<NoisyModel> noisy;
  std::optional<Dynamics> own;
  if (dynamics == nullptr) {
    const NoisyModel& made = noisy.emplace(model_settings(request, store, layout.size() - missing));
    dynamics = &own.emplace(*made.model, made.noise, MemberSplitter(*made.model));
  }
  require_size(dynamics->model(), layout.size() - missing);
  require_same_grids(dynamics->model(), store.grids);

  const auto step = static_cast<std::size_t>(
      std::clamp(workspace.spare() / member_bytes, 1.0, static_cast<double>(store.members)));
  if (store.has_summaries && step < store.members) {
    remarks.warn("state_mean and state_sd stay as they were; a larger --memory renews them");
  }
  for (std::size_t first = 0; first < store.members; first += step) {
    const MemberRange range{first, std::min(step, store.members - first)};
    std::optional<Workspace::Stopwatch> watch(std::in_place, workspace, Stage::reading);
    arma::mat states = read_states(store, layout, rows, range);
    watch.emplace(workspace, Stage::computing);
    dynamics->advance_with_noise(states, {1, start, request.steps}, {seed}, Purpose::member_noise,
                                 first);
    if (const arma::uvec bad = arma::find_nonfinite(states); !bad.is_empty()) {
      const std::string cause = fmt::format("member {} overflowed; try a shorter time step",
                                            first + (bad(0) / states.n_rows));
      if (own) throw RunError(cause);
      throw Divergence(cause);
    }
    watch.emplace(workspace, Stage::writing);
    write_states(states, store, layout, rows, first, sink);
    workspace.add_progress(static_cast<double>(range.count) / static_cast<double>(store.members));
  }
  const ForecastOutcome outcome{static_cast<double>(request.steps) * dynamics->model().dt(), start};
  const Workspace::Stopwatch watch(workspace, Stage::writing);
  sink.finish(start + outcome.duration, remarks);
  return outcome;
}

}  // namespace dasim
