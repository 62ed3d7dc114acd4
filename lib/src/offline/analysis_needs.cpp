#include "offline/analysis_needs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "methods/transform/coarse_transforms.hpp"

namespace dasim {

void refuse_unusable_keys(const TileWork& work, const ObservationRows& rows, bool in_parts) {
  const Layout& layout = *work.layout;
  const Settings& keys = work.settings->all;
  for (const char* table : {"localization_of", "vertical_localization_of"}) {
    for (const auto& [type, value] :
         in_parts ? std::vector<Table::Entry>{} : keys.mapping(table).entries) {
      keys.refuse(fmt::format("{}.{}", table, type),
                  "needs letkf without 'block', enoi, or a serial filter such as eakf");
    }
  }
  if (work.store->has_inflation && keys.has("adaptive_inflation") &&
      std::ranges::count(rows.is_given, true) > 0) {
    keys.refuse("adaptive_inflation",
                "cannot widen --predicted by the stored factors; inflate first, or interpolate");
  }
  for (std::size_t field = 0; keys.has("transform_stride") && keys.count("transform_stride") > 1 &&
                              field < layout.grids().size();
       ++field) {
    const auto& [x, y, z] = layout.grids()[field].axes;
    const bool scattered = x && y && x->dimensions.size() == 1 && x->dimensions == y->dimensions;
    if (!in_parts || scattered || layout.columns(field).shape.size() > 2 ||
        work.distances->differs_by_column(field)) {
      keys.refuse("transform_stride",
                  "needs columns in a line or a rectangle, no vertical length between heights "
                  "that differ by column, and no 'block'");
    }
  }
  static_cast<void>(UpdatePlans(rows, keys, layout));
}

void reserve_memory(const TileWork& work, const AnalysisRequest& request, bool in_parts,
                    Workspace& workspace) {
  const EnsembleStore& store = *work.store;
  const Layout& layout = *work.layout;
  const AnalysisSettings& settings = *work.settings;
  const auto members = static_cast<double>(store.members);
  // A record with its spot and its place in a tree, and at most so many copies of its
  // predictions.
  const double copies =
      (settings.all.has("adaptive_inflation") || settings.method->name != "letkf" ? 4 : 2) +
      (settings.all.has("order") ? 6 : 0) + (request.diagnostics ? 2 : 0) +
      (request.predicted.is_empty() ? 0 : 1);
  const double observations = static_cast<double>(request.observations.size()) *
                              (600 + (sizeof(double) * members * copies));
  const double grids = 2 * store.own_bytes();
  const double whole = in_parts ? 0 : WholeAnalysis::bytes_needed(layout, store.members);
  double least = least_tile_bytes(layout, store) + 2e6;
  for (std::size_t field = 0; settings.all.has("transform_stride") && field < layout.grids().size();
       ++field) {
    least = std::max(least, 2 * sizeof(double) *
                                CoarseTransforms::numbers_kept(
                                    layout.columns(field).shape,
                                    settings.all.count("transform_stride"), store.members));
  }
  std::string what = grids > observations ? "the files' grids and chunks"
                                          : counted(request.observations.size(), "observation");
  if (least > std::max(grids, observations)) what = "a strip of columns";
  if (whole > observations + grids) {
    what = fmt::format(
        "the whole state, which {} must hold with these keys and letkf and eakf need not",
        settings.method->name);
  }
  workspace.reserve(observations + grids + whole, least, what);
}

}  // namespace dasim
