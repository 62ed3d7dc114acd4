#include "offline/tile_analysis.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <map>
#include <numeric>

#include "methods/transform/coarse_transforms.hpp"

namespace dasim {
namespace {

using Stage = Workspace::Stage;

// One field's part of a tile.
struct TileField {
  SlabValues values;
  arma::vec mean{};  // NaN at gaps.
  arma::vec heights{};
  arma::mat ranges{};  // As Bounds::ranges, for a filter that uses them.
  FieldTally tally{};
};

// Levels of fields that lie at the same places and see the same observations. They share their
// weights and, in the LETKF, their transforms.
struct Stack {
  struct Layer {
    TileField* field;
    std::size_t first_row;
  };

  const UpdatePlan* plan;
  const double* heights;  // One for all columns, or one for each.
  bool by_column;
  std::vector<Layer> layers{};
};

// Returns the sum of the weights at each point of the block.
WeightPattern mark_reached(const UpdatePlan& plan, const BlockWeights& weights, std::size_t row) {
  WeightPattern sums{};
  for (const BlockWeights::Link link : weights.row(row)) {
    if (!plan.has_reached[link.index].load(std::memory_order_relaxed)) {
      plan.has_reached[link.index] = true;
    }
    std::ranges::transform(sums, weights.weights(link), sums.begin(), std::plus());
  }
  return sums;
}

class TileAnalysis {
 public:
  TileAnalysis(const TileWork& work, const Tile& tile)
      : work_(&work), tile_(&tile), keys_(&work.settings->all) {
    const double inflation = keys_->has("inflation") ? keys_->real("inflation") : 1;
    if (keys_->text("inflation_scope") == "reached") unreached_factor_ = 1 / inflation;
    keeps_unreached_ = work.whole == nullptr && work.rotation.is_empty() &&
                       !keys_->has("adaptive_inflation") &&
                       (inflation == 1 || unreached_factor_ != 1);
  }

  void read() {
    for (const std::size_t field : tile_->fields) {
      const Slab slab = tile_->slab(*work_->layout, field);
      TileField& own = fields_.emplace_back(
          TileField{{.field = field, .slab = slab, .members = work_->store->read(field, slab)}});
      if (work_->plans == nullptr) continue;
      if (work_->filter != nullptr && work_->filter->uses_bounds() && work_->bounds->any()) {
        find_ranges(own);
      }
      if (work_->store->has_inflation && keys_->has("adaptive_inflation")) {
        own.values.inflation = inflation_in(*work_->store, field, slab);
      }
      own.heights = work_->settings->localizes()
                        ? work_->distances->heights(field, slab)
                        : arma::vec(slab.levels, arma::fill::value(arma::datum::nan));
    }
  }

  void analyze() {
    for (TileField& field : fields_) {
      survey(field);
      if (work_->whole != nullptr) work_->whole->fill(field.values);
    }
    for (const UpdatePlan& plan :
         work_->plans != nullptr ? std::span(work_->plans->all) : std::span<const UpdatePlan>()) {
      const std::vector<Stack> own = stacks(plan);
      const bool interpolates =
          plan.sites && keys_->has("transform_stride") && keys_->count("transform_stride") > 1;
      for (const Stack& stack : interpolates ? std::span(own) : std::span<const Stack>()) {
        interpolate_transforms(stack);
      }
      for (std::size_t first = 0; !interpolates && first < tile_->columns; first += strip_columns) {
        analyze_strip(plan, own, wet_columns(own, first));
      }
    }
    for (TileField& field : fields_) conclude(field);
  }

  [[nodiscard]] const std::vector<TileField>& fields() const { return fields_; }

 private:
  void find_ranges(TileField& field) const {
    const arma::mat& members = field.values.members;
    const arma::uvec points =
        points_of(field.values.slab, work_->layout->columns(field.values.field));
    field.ranges.set_size(2, points.n_elem);
    for (arma::uword i = 0; i < points.n_elem; ++i) {
      const Range range = work_->bounds->at(field.values.field, points[i]);
      field.ranges.col(i) = arma::vec2{range.low, range.high};
      for (arma::uword j = 0; j < members.n_cols; ++j) {
        // A bound that was stored in single precision may have been rounded outwards.
        const double value = members.at(i, j);
        const double slack = 1e-7 * std::abs(value);
        if (std::isnan(value) || (value >= range.low - slack && value <= range.high + slack)) {
          continue;
        }
        throw InputError(
            fmt::format("member {} has {:g} at index {} of '{}', beyond the bounds {:g} to {:g} on "
                        "which {} builds its distribution; widen them, or clip the members",
                        j, value, points[i], work_->layout->grids()[field.values.field].name,
                        range.low, range.high, work_->settings->method->name));
      }
    }
  }

  static void survey(TileField& field) {
    const arma::mat& members = field.values.members;
    arma::vec variance;
    row_moments(members, field.mean, variance);
    for (arma::uword i = 0; i < members.n_rows; ++i) {
      if (!std::isnan(field.mean[i])) {
        ++field.tally.variables;
        field.tally.variance_before += variance[i];
        continue;
      }
      ++field.tally.gaps;
      arma::uword j = 0;
      while (j < members.n_cols && std::isnan(members.at(i, j))) ++j;
      if (j < members.n_cols) ++field.tally.partial_gaps;
    }
  }

  [[nodiscard]] std::vector<Stack> stacks(const UpdatePlan& plan) {
    std::vector<Stack> all;
    std::map<std::uint64_t, std::size_t> known;
    for (TileField& field : fields_) {
      if (&work_->plans->of(field.values.field) != &plan) continue;
      const bool by_column =
          work_->settings->localizes() && work_->distances->differs_by_column(field.values.field);
      for (std::size_t level = 0; level < field.values.slab.levels; ++level) {
        const double* heights = &field.heights[by_column ? level * tile_->columns : level];
        const std::uint64_t key = std::isnan(*heights) ? 1 : std::bit_cast<std::uint64_t>(*heights);
        const std::size_t number =
            by_column ? all.size() : known.try_emplace(key, all.size()).first->second;
        if (number == all.size()) all.push_back({&plan, heights, by_column});
        all[number].layers.push_back({&field, level * tile_->columns});
      }
    }
    return all;
  }

  [[nodiscard]] bool is_wet(const Stack& stack, std::size_t column) const {
    return std::ranges::any_of(stack.layers, [&](const Stack::Layer& layer) {
      return !std::isnan(layer.field->mean[layer.first_row + column - tile_->first_column]);
    });
  }

  // Those of a strip that have any value, counted in the whole field.
  [[nodiscard]] std::vector<std::size_t> wet_columns(std::span<const Stack> stacks,
                                                     std::size_t first) const {
    std::vector<std::size_t> columns;
    for (std::size_t k = first; k < std::min(first + strip_columns, tile_->columns); ++k) {
      const std::size_t column = tile_->first_column + k;
      if (std::ranges::any_of(stacks, [&](const Stack& stack) { return is_wet(stack, column); })) {
        columns.push_back(column);
      }
    }
    return columns;
  }

  // Without heights, so that all levels can share the search and the horizontal distances.
  [[nodiscard]] TaperSpace space_of(std::span<const std::size_t> columns) const {
    return {work_->distances->geometry(), work_->distances->taper(),
            work_->distances->places(tile_->fields[0], columns)};
  }

  // Adds the row of a block of columns. Dry ones get no weight, unless they are the nodes of
  // transforms.
  void weigh_block(const Stack& stack, std::span<const SiteNumbers> squares,
                   std::span<const std::size_t> columns, bool are_nodes,
                   BlockWeights& table) const {
    WeightPattern heights{};
    WeightPattern factors{};
    for (std::size_t i = 0; i < columns.size(); ++i) {
      heights[i] = work_->distances->taper().vertical_stretch *
                   stack.heights[stack.by_column ? columns[i] - tile_->first_column : 0];
      factors[i] = are_nodes || is_wet(stack, columns[i]) ? 1 : 0;
    }
    add_row(stack.plan->sites->weigh(factors == WeightPattern{} ? squares.first(0) : squares,
                                     heights, factors),
            table);
  }

  void interpolate_transforms(const Stack& stack) {
    const auto weigh = [&](std::span<const std::size_t> nodes, BlockWeights& weights) {
      weigh_block(stack, stack.plan->sites->measure(space_of(nodes), 0, nodes.size()), nodes, true,
                  weights);
      mark_reached(*stack.plan, weights, 0);
    };
    CoarseTransforms coarse(work_->layout->columns(tile_->fields[0]).shape,
                            keys_->count("transform_stride"), work_->store->members,
                            stack.plan->update, weigh);
    for (std::size_t first = 0; first < tile_->columns; first += strip_columns) {
      const std::vector<std::size_t> columns = wet_columns({&stack, 1}, first);
      std::vector<double> reach(columns.size());
      if (!columns.empty()) analyze_columns(stack, columns, reach, &coarse);
    }
  }

  // Neighbours are found for as many blocks as keep their table small, used at every height, and
  // dropped.
  void analyze_strip(const UpdatePlan& plan, std::span<const Stack> stacks,
                     std::span<const std::size_t> columns) {
    if (columns.empty()) return;
    std::vector<double> reach(blocks_for(columns.size()) * block_size,
                              plan.rows.is_empty() ? 0 : 1);
    if (!plan.sites) {
      for (const Stack& stack : stacks) analyze_columns(stack, columns, reach, nullptr);
      return;
    }
    const TaperSpace space = space_of(columns);
    constexpr std::size_t most_links = 8192;
    for (std::size_t start = 0, stop = 0; start < columns.size(); start = stop) {
      squares_.clear();
      std::vector<std::size_t> ends = {0};
      for (; stop < columns.size() && squares_.size() < most_links;
           stop = std::min(stop + block_size, columns.size())) {
        const std::span<const SiteNumbers> near =
            plan.sites->measure(space, stop, std::min(block_size, columns.size() - stop));
        squares_.insert(squares_.end(), near.begin(), near.end());
        ends.push_back(squares_.size());
      }
      for (const Stack& stack : stacks) {
        weights_.clear();
        for (std::size_t block = 0, at = start; at < stop; ++block, at += block_size) {
          weigh_block(stack,
                      std::span(squares_).subspan(ends[block], ends[block + 1] - ends[block]),
                      columns.subspan(at, std::min(block_size, stop - at)), false, weights_);
          std::ranges::copy(mark_reached(plan, weights_, block), &reach[at - start]);
        }
        analyze_columns(stack, columns.subspan(start, stop - start),
                        std::span(reach).first(stop - start), nullptr);
      }
    }
  }

  // Calls visit(field, its row, the row of the part, the column's number in the part) for each
  // variable.
  template <typename Visit>
  void for_each_wet(const Stack& stack, std::span<const std::size_t> columns,
                    const Visit& visit) const {
    std::size_t at = 0;
    for (const Stack::Layer& layer : stack.layers) {
      for (std::size_t i = 0; i < columns.size(); ++i, ++at) {
        const std::size_t row = layer.first_row + columns[i] - tile_->first_column;
        if (!std::isnan(layer.field->mean[row])) visit(*layer.field, row, at, i);
      }
    }
  }

  // Stretches of rows that are copied between a field and a part.
  struct Stretch {
    arma::mat* field;
    std::size_t row;
    std::size_t at;
    std::size_t length;
  };

  static void extend(std::vector<Stretch>& stretches, arma::mat& field, std::size_t row,
                     std::size_t at) {
    Stretch* last = stretches.empty() ? nullptr : &stretches.back();
    if (last != nullptr && last->field == &field && last->row + last->length == row &&
        last->at + last->length == at) {
      ++last->length;
    } else {
      stretches.push_back({&field, row, at, 1});
    }
  }

  void analyze_columns(const Stack& stack, std::span<const std::size_t> columns,
                       std::span<double> reach, CoarseTransforms* coarse) {
    const bool all_unreached =
        coarse == nullptr && std::ranges::all_of(reach, [](double sum) { return sum == 0; });
    if ((all_unreached && keeps_unreached_) ||
        (work_->whole != nullptr && unreached_factor_ == 1)) {
      for_each_wet(stack, columns, [&](TileField& field, auto, auto, std::size_t i) {
        field.tally.out_of_reach += reach[i] == 0 ? 1U : 0U;
      });
      return;
    }
    StatePart part = gather(stack, columns);
    const PartUpdate update = [&](StatePart& own) {
      if (coarse != nullptr) {
        std::ranges::copy(coarse->apply(own, columns), reach.begin());
      } else if (stack.plan->update) {
        stack.plan->update(own);
      }
    };
    if (work_->filter != nullptr) work_->filter->analyze_part(part, update, work_->rotation);
    std::vector<Stretch> stretches;
    for_each_wet(stack, columns,
                 [&](TileField& field, std::size_t row, std::size_t at, std::size_t i) {
                   if (reach[i] == 0) ++field.tally.out_of_reach;
                   if (reach[i] == 0 && unreached_factor_ != 1 &&
                       (work_->filter != nullptr || !stack.plan->rows.is_empty())) {
                     part.state.deviations.row(at) *= unreached_factor_;
                   }
                   if (reach[i] > 0 || !keeps_unreached_) {
                     extend(stretches, field.values.members, row, at);
                   }
                   if (!field.values.inflation.is_empty()) {
                     field.values.inflation.row(row) = part.inflation.row(at);
                   }
                 });
    scatter(std::move(part.state).to_members(), stretches);
  }

  static void scatter(const arma::mat& members, const std::vector<Stretch>& stretches) {
    for (arma::uword j = 0; j < members.n_cols; ++j) {
      for (const Stretch& one : stretches) {
        std::copy_n(members.colptr(j) + one.at, one.length, one.field->colptr(j) + one.row);
      }
    }
  }

  // A gap in a column that has values at other levels gets members of 0.
  [[nodiscard]] StatePart gather(const Stack& stack, std::span<const std::size_t> columns) const {
    arma::mat members(stack.layers.size() * columns.size(), work_->store->members,
                      arma::fill::zeros);
    StatePart part{.state = {}, .layers = stack.layers.size(), .weights = &weights_};
    if (!fields_[0].values.inflation.is_empty()) part.inflation.ones(members.n_rows, 2);
    if (!fields_[0].ranges.is_empty()) part.ranges.zeros(2, members.n_rows);
    std::vector<Stretch> stretches;
    for_each_wet(stack, columns, [&](TileField& field, std::size_t row, std::size_t at, auto) {
      if (!part.ranges.is_empty()) part.ranges.col(at) = field.ranges.col(row);
      extend(stretches, field.values.members, row, at);
      if (!part.inflation.is_empty()) part.inflation.row(at) = field.values.inflation.row(row);
    });
    for (arma::uword j = 0; j < members.n_cols; ++j) {
      for (const Stretch& one : stretches) {
        std::copy_n(one.field->colptr(j) + one.row, one.length, members.colptr(j) + one.at);
      }
    }
    part.state = Sample(std::move(members));
    return part;
  }

  void impose_bounds(TileField& field) const {
    if (work_->plans == nullptr || !work_->bounds->any()) return;
    arma::mat& members = field.values.members;
    const arma::uvec points =
        points_of(field.values.slab, work_->layout->columns(field.values.field));
    for (arma::uword j = 0; j < members.n_cols; ++j) {
      for (arma::uword i = 0; i < members.n_rows; ++i) {
        const Range range = work_->bounds->at(field.values.field, points[i]);
        double& value = members.at(i, j);
        if (std::isnan(field.mean[i]) || !std::isfinite(value) ||
            (value >= range.low && value <= range.high)) {
          continue;
        }
        value = std::clamp(value, range.low, range.high);
        ++field.tally.bounded;
      }
    }
  }

  void conclude(TileField& field) const {
    SlabValues& values = field.values;
    if (!work_->mean_only) impose_bounds(field);
    arma::vec mean;
    arma::vec variance;
    row_moments(values.members, mean, variance);
    for (arma::uword i = 0; i < mean.n_elem; ++i) {
      if (std::isnan(field.mean[i])) continue;
      if (!std::isfinite(mean[i] + variance[i])) {
        throw Divergence(fmt::format("the analysis of '{}' is not finite",
                                     work_->layout->grids()[values.field].name));
      }
      field.tally.variance_after += variance[i];
    }
    if (!values.inflation.is_empty()) {
      values.inflation.rows(arma::find_nonfinite(mean)).fill(arma::datum::nan);
    }
    if (work_->store->has_summaries) values.summaries = arma::join_rows(mean, arma::sqrt(variance));
    if (!work_->mean_only) return;
    // The increment is added to the state itself, so that one of 0 leaves it exactly as it was.
    values.members = work_->store->read_centre(values.field, values.slab) + (mean - field.mean);
    impose_bounds(field);
  }

  const TileWork* work_;
  const Tile* tile_;
  const Settings* keys_;
  double unreached_factor_ = 1;  // Takes the inflation back.
  bool keeps_unreached_;         // Whether such a variable stays exactly as it was.
  std::vector<TileField> fields_;
  std::vector<SiteNumbers> squares_;
  BlockWeights weights_;
};

}  // namespace

FieldTally& FieldTally::operator+=(const FieldTally& other) {
  variables += other.variables;
  gaps += other.gaps;
  partial_gaps += other.partial_gaps;
  out_of_reach += other.out_of_reach;
  bounded += other.bounded;
  variance_before += other.variance_before;
  variance_after += other.variance_after;
  return *this;
}

std::vector<FieldTally> analyze_tiles(const TileWork& work, EnsembleSink& sink,
                                      const Workspace& workspace, double progress) {
  const std::vector<Tile> tiles = cut_into_tiles(*work.layout, *work.store, workspace);
  TileWriter writer(sink, workspace);
  const auto analyze_tile = [&](std::size_t k) {
    TileAnalysis analysis(work, tiles[k]);
    for (const auto& [stage, step] : {std::pair(Stage::reading, &TileAnalysis::read),
                                      std::pair(Stage::computing, &TileAnalysis::analyze)}) {
      const Workspace::Stopwatch watch(workspace, stage);
      (analysis.*step)();
    }
    std::vector<FieldTally> tallies;
    for (const TileField& field : analysis.fields()) {
      writer.write(field.values);
      tallies.push_back(field.tally);
    }
    workspace.add_progress(progress * tiles[k].share);
    return tallies;
  };
  const auto by_tile = workspace.team.run<std::vector<FieldTally>>(tiles.size(), analyze_tile,
                                                                   [&] { writer.deliver(); });
  std::vector<FieldTally> by_field(work.layout->grids().size());
  for (std::size_t k = 0; k < tiles.size(); ++k) {
    for (std::size_t i = 0; i < by_tile[k].size(); ++i) {
      by_field[tiles[k].fields[i]] += by_tile[k][i];
    }
  }
  return by_field;
}

arma::mat analyze_at(const TileWork& work, const UpdatePlan& plan, arma::mat members,
                     const arma::mat& positions) {
  BlockWeights weights;
  for (arma::uword first = 0; first < members.n_rows && plan.update; first += block_size) {
    const arma::span rows(first, std::min<arma::uword>(first + block_size, members.n_rows) - 1);
    StatePart part{.state = Sample(members.rows(rows)), .weights = &weights};
    weights.clear();
    if (plan.sites) {
      add_row(plan.sites->reaching(
                  {work.distances->geometry(), work.distances->taper(), positions.cols(rows)}, 0,
                  part.points()),
              weights);
    }
    work.filter->analyze_part(part, plan.update, work.rotation);
    members.rows(rows) = std::move(part.state).to_members();
  }
  return members;
}

}  // namespace dasim
