#include "observations/declared_instruments.hpp"

#include <fmt/format.h>

#include <fmt/ranges.h>
#include <algorithm>

#include "core/no_value.hpp"
#include "core/registry.hpp"
#include "core/text.hpp"
#include "models/self_observing.hpp"
#include "numerics/covariance_settings.hpp"
#include "observations/random_places.hpp"
#include "space/model_grids.hpp"

namespace dasim {
namespace {

// Applies the keys `indices` and `stride` to `count` values, which lie at these positions.
void pick_by_index(const Settings& settings, std::size_t count, const arma::mat& positions,
                   Instruments& instruments) {
  const std::size_t stride = settings.has("stride") ? settings.count("stride") : 1;
  arma::uvec nodes = settings.has("indices") ? settings.counts("indices")
                                             : arma::regspace<arma::uvec>(0, stride, count - 1);
  if (settings.has("offsets")) {
    if (settings.has("covariance") || instruments.response == Response::speed) {
      settings.refuse("offsets", "needs one 'variance' or 'std' for all, and no speeds");
    }
    const arma::uvec unmoved = nodes;
    for (std::size_t offset = 1; offset < settings.count("offsets"); ++offset) {
      nodes = arma::join_cols(nodes, unmoved + offset);
    }
  }
  instruments.sites.reserve(nodes.n_elem);
  for (const arma::uword node : nodes) {
    if (node >= count) {
      settings.refuse("indices", fmt::format("holds {}, but indices are whole numbers from 0 to {}",
                                             node, count - 1));
    }
    instruments.sites.push_back({node});
  }
  if (!positions.is_empty()) instruments.positions = positions.cols(nodes);
}

// Each row of the key's value is a place, with one coordinate for each axis of the model.
void interpolate_to(const Settings& settings, const char* key, const Layout& layout,
                    std::size_t field, std::vector<Layout::Site>& sites) {
  const arma::mat rows = settings.matrix(key);
  if (layout.axes().empty()) {
    settings.refuse(key, "needs a model with one to three axes; use indices instead");
  }
  const bool needs_no_height =
      rows.n_cols == 2 && layout.axes().size() == 3 && layout.columns(field).levels == 1;
  if (rows.n_cols != layout.axes().size() && !needs_no_height) {
    settings.refuse(key, fmt::format("gives {} for each place, but the model has {}; use 'fields' "
                                     "and 'places', with a row of coordinates for each",
                                     counted(rows.n_cols, "coordinate"), layout.axes().size()));
  }
  for (arma::uword k = 0; k < rows.n_rows; ++k) {
    Place place = {no_value, no_value, no_value};
    for (arma::uword i = 0; i < rows.n_cols; ++i) place.at(layout.axes()[i]) = rows(k, i);
    try {
      sites.push_back(layout.site(field, place));
    } catch (const InputError& error) {
      settings.refuse(key, fmt::format("cannot be used: {}", error.what()));
    }
    if (!sites.back().stencil) {
      settings.refuse(key,
                      fmt::format("holds [{}], which lies off the grid of {}",
                                  fmt::join(rows.row(k).eval(), ", "), layout.grids()[field].name));
    }
  }
}

// The nodes of a field whose coordinates are among those that the keys x and z list.
arma::uvec chosen_nodes(const Settings& settings, const Model& model, const Field& field) {
  arma::uvec nodes = arma::regspace<arma::uvec>(0, field.size - 1);
  for (const auto& [key, axis] : {std::pair("x", 0U), std::pair("z", 1U)}) {
    if (!settings.has(key)) continue;
    for (const char* other : {"places", "random_places"}) {
      if (settings.has(other)) {
        settings.refuse(key, fmt::format("and '{}' are alternatives; keep one", other));
      }
    }
    if (model.geometry() == nullptr || axis >= model.geometry()->periods.n_elem) {
      settings.refuse(key, "is not an axis of this model");
    }
    const arma::vec at = model.geometry()->coordinates(arma::uvec{axis}, nodes + field.first).t();
    arma::uvec kept;
    for (const double wanted : settings.reals(key)) {
      const arma::vec gaps = arma::abs(at - wanted);
      const arma::uvec hits = arma::find(gaps <= 1e-6 * arma::range(at));
      if (hits.is_empty()) {
        settings.refuse(key, fmt::format("holds {}, where there is no node; the nearest is at {}, "
                                         "and 'places' can lie between nodes",
                                         wanted, at(gaps.index_min())));
      }
      kept = arma::join_cols(kept, hits);
    }
    nodes = arma::unique(nodes(kept)).eval();
  }
  return nodes;
}

void add_field_sites(const Settings& settings, const Model& model, std::uint64_t seed,
                     Instruments& instruments) {
  const Layout layout = layout_of(model, true);
  const std::vector<Field> own = model.fields();
  std::vector<Layout::Site> sites;
  std::vector<std::size_t> scattered;
  for (const std::string& name : settings.texts("fields")) {
    const Grid& grid =
        find_named(layout.grids(), name, "field", settings.table().find("fields")->origin);
    const auto number = static_cast<std::size_t>(&grid - layout.grids().data());
    const arma::uvec nodes = chosen_nodes(settings, model, own[number < own.size() ? number : 0]);
    if (settings.has("places")) {
      interpolate_to(settings, "places", layout, number, sites);
      continue;
    }
    if (settings.has("random_places")) {
      scattered.push_back(number);
      continue;
    }
    for (const arma::uword node : nodes) {
      sites.push_back(layout.site(layout.at_index(static_cast<double>(node), number)));
    }
  }
  if (!scattered.empty()) {
    Random stream = RandomSource{seed}.stream(Purpose::places);
    if (!layout.axes().empty()) {
      sites = random_sites(layout, scattered, settings.count("random_places"), stream);
    }
    if (sites.empty()) {
      settings.refuse("random_places", "needs fields that share an area on a grid; use 'indices'");
    }
  }
  if (sites.empty()) settings.refuse("fields", "is empty; name at least one");
  add_sites(sites, layout, model, instruments);
}

// `indices` and `stride` then pick among the operator's values instead of the state variables.
void use_own_operator(const Settings& settings, const Model& model, Instruments& instruments) {
  const auto* observer = dynamic_cast<const SelfObserving*>(&model);
  const SelfObserving::OwnOperator own =
      observer != nullptr ? observer->own_operator() : SelfObserving::OwnOperator{};
  if (!own.observe) {
    settings.refuse("operator",
                    "is model, but only a plug-in with dasim_observe, or a command with "
                    "'observations', has an operator of its own");
  }
  for (const char* key : {"positions", "matrix", "fields"}) {
    if (settings.has(key)) {
      settings.refuse(key, "does not apply to the model's own operator; use 'indices' or 'stride'");
    }
  }
  instruments.own_operator = own.observe;
  pick_by_index(settings, own.count, own.positions, instruments);
}

// Puts the two components of each speed side by side. A speed lies where its first component does.
void pair_components(const Settings& settings, Instruments& instruments) {
  if (instruments.rows() % 2 != 0 ||
      (settings.has("fields") && settings.texts("fields").size() != 2)) {
    settings.refuse("operator", "is speed, which needs an even number of sites, or two fields");
  }
  const std::size_t count = instruments.size();
  arma::uvec firsts = arma::regspace<arma::uvec>(0, count - 1);
  if (settings.has("fields")) {
    const std::vector<Stencil> by_field = instruments.sites;
    for (std::size_t k = 0; k < 2 * count; ++k) {
      instruments.sites[k] = by_field[((k % 2) * count) + (k / 2)];
    }
  } else {
    firsts *= 2;
  }
  if (!instruments.positions.is_empty()) {
    instruments.positions = instruments.positions.cols(firsts).eval();
  }
}

}  // namespace

Layout layout_of(const Model& model, bool by_field) {
  const Geometry* geometry = model.geometry();
  std::vector<Grid> grids;
  if (by_field) {
    for (const Field& field : model.fields()) grids.push_back(grid_of_field(field, geometry));
    for (const std::string& name : model.derived_fields()) {
      grids.push_back(grids.front());
      grids.back().name = name;
    }
  } else {
    grids.push_back(grid_of_field({"x", 0, model.size()}, geometry));
  }
  return {std::move(grids),
          geometry != nullptr ? grid_axes_of(*geometry) : std::vector<std::size_t>{}};
}

void add_sites(const std::vector<Layout::Site>& sites, const Layout& layout, const Model& model,
               Instruments& instruments) {
  const Geometry* geometry = model.geometry();
  if (geometry != nullptr) instruments.positions.set_size(geometry->periods.n_elem, sites.size());
  for (std::size_t k = 0; k < sites.size(); ++k) {
    arma::uword node = instruments.sites.emplace_back(sites[k].stencil.value_or(Stencil{})).node;
    if (node >= model.size()) {
      instruments.deriving_model = &model;
      node = (node - model.size()) % layout.fields().front().size;
    }
    if (geometry == nullptr) continue;
    // A site on a node takes its position from the geometry, which may have more axes than a grid.
    instruments.positions.col(k) = instruments.sites.back().neighbours.empty()
                                       ? arma::vec(geometry->coordinates.col(node))
                                       : sites[k].position;
  }
}

Instruments declared_instruments(const Settings& settings, const Model& model, std::uint64_t seed) {
  Instruments instruments{.response = read_response(settings)};
  if (instruments.response == Response::model) {
    use_own_operator(settings, model, instruments);
  } else if (settings.has("matrix")) {
    instruments.matrix = settings.matrix("matrix");
    if (instruments.matrix.n_cols != model.size()) {
      settings.refuse("matrix", fmt::format("needs {} per row, one for each variable",
                                            counted(model.size(), "number")));
    }
  } else if (settings.has("fields")) {
    add_field_sites(settings, model, seed, instruments);
  } else if (settings.has("positions")) {
    const Layout layout = layout_of(model, false);
    std::vector<Layout::Site> sites;
    interpolate_to(settings, "positions", layout, 0, sites);
    add_sites(sites, layout, model, instruments);
  } else {
    const Geometry none;
    const Geometry& geometry = model.geometry() != nullptr ? *model.geometry() : none;
    pick_by_index(settings, model.size(), geometry.coordinates, instruments);
  }
  if (instruments.response == Response::speed) pair_components(settings, instruments);
  instruments.error = read_error_covariance(settings, instruments.size());
  return instruments;
}

}  // namespace dasim
