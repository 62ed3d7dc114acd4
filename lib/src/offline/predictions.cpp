#include "offline/predictions.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/no_value.hpp"

namespace dasim {
namespace {

// A wet corner with less weight than this only shows that a place is not exactly on a dry one.
constexpr double least_wet_weight = 1e-3;

// One corner of one observation, with each member's value there.
struct Probe {
  std::size_t row;
  Corner corner;
  std::optional<Rung> rung{};  // Once read, that of the first member.
  bool wet = false;
  bool same_rungs = true;
  double height = 0;
};

// Some observations of one field, which lie close together in its order of columns.
class ProbeBatch {
 public:
  ProbeBatch(const ObservationRows& rows, const Layout& layout, const EnsembleStore& store,
             const PredictionRequest& request, std::span<const std::size_t> chosen)
      : rows_(&rows),
        layout_(&layout),
        store_(&store),
        request_(&request),
        field_(rows.spots[chosen[0]].field),
        columns_(&layout.columns(field_)) {
    for (const std::size_t row : chosen) {
      const Spot& spot = rows.spots[row];
      for (const Corner& corner : spot.corners) {
        probes_.push_back({row, corner,
                           spot.elevation.in_field
                               ? std::nullopt
                               : layout.rung(field_, corner.column, spot.elevation)});
      }
    }
    values_.set_size(store.members, probes_.size());
  }

  // Neighbouring columns are read as one slab, as far as the room allows.
  void read(double room) {
    std::vector<std::size_t> order;
    for (std::size_t k = 0; k < probes_.size(); ++k) {
      if (probes_[k].rung || elevation(probes_[k]).in_field) order.push_back(k);
    }
    std::ranges::stable_sort(order, {}, [&](std::size_t k) { return probes_[k].corner.column; });
    const double most_points =
        room / static_cast<double>(sizeof(double) *
                                   ((store_->heights[field_] ? 3 : 2) * store_->members + 4));
    constexpr std::size_t widest_skip = 4096;
    for (std::size_t first = 0, end = 0; first < order.size(); first = end) {
      Slab slab = slab_of(probes_[order[first]]);
      for (end = first + 1; end < order.size(); ++end) {
        const Slab next = slab_of(probes_[order[end]]);
        const std::size_t lowest = std::min(slab.first_level, next.first_level);
        const Slab wider{
            slab.first_column, next.first_column + 1 - slab.first_column, lowest,
            std::max(slab.first_level + slab.levels, next.first_level + next.levels) - lowest};
        if (static_cast<double>(wider.size()) > most_points ||
            wider.columns > slab.columns + widest_skip) {
          break;
        }
        slab = wider;
      }
      read_slab(slab, std::span(order).subspan(first, end - first));
    }
  }

  // Gives the status of each row, and leaves its predictions in the result.
  std::size_t combine(Predictions& result) const {
    std::size_t beside_zeros = 0;
    for (std::size_t first = 0, end = 0; first < probes_.size(); first = end) {
      const std::size_t row = probes_[first].row;
      std::vector<std::size_t> wet;
      double weight = 0;
      bool inside = false;
      for (end = first; end < probes_.size() && probes_[end].row == row; ++end) {
        inside = inside || probes_[end].rung;
        if (probes_[end].wet) wet.push_back(end);
        if (probes_[end].wet) weight += probes_[end].corner.weight;
      }
      if (weight < least_wet_weight) {
        result.status[row] = inside ? ObservationStatus::at_gap : ObservationStatus::off_grid;
        continue;
      }
      interpolate(row, wet, wet.size() == end - first ? 1 : weight, result);
      if (looks_like_coast(wet)) ++beside_zeros;
    }
    return beside_zeros;
  }

 private:
  [[nodiscard]] const Elevation& elevation(const Probe& probe) const {
    return rows_->spots[probe.row].elevation;
  }

  [[nodiscard]] Slab slab_of(const Probe& probe) const {
    if (!probe.rung) return {probe.corner.column, 1, 0, columns_->levels};
    const auto [lowest, highest] = std::minmax(probe.rung->left, probe.rung->right);
    return {probe.corner.column, 1, lowest, highest + 1 - lowest};
  }

  void read_slab(const Slab& slab, std::span<const std::size_t> chosen) {
    arma::mat members = store_->read(field_, slab);
    if (request_->widen) {
      StatePart part{.state = Sample(std::move(members)),
                     .inflation = inflation_in(*store_, field_, slab)};
      request_->widen(part);
      members = std::move(part.state).to_members();
    }
    const bool needs_heights =
        store_->heights[field_] &&
        (request_->true_heights ||
         std::ranges::any_of(chosen, [&](std::size_t k) { return !probes_[k].rung; }));
    const arma::mat heights = needs_heights ? store_->read_heights(field_, slab) : arma::mat();
    const arma::vec gaps = arma::sum(members, 1);
    for (const std::size_t k : chosen) probe(k, slab, members, heights, gaps);
  }

  void probe(std::size_t k, const Slab& slab, const arma::mat& members, const arma::mat& heights,
             const arma::vec& gaps) {
    Probe& one = probes_[k];
    const auto at = [&](std::size_t level) {
      return ((level - slab.first_level) * slab.columns) + one.corner.column - slab.first_column;
    };
    const bool own_rungs = !one.rung;
    std::vector<double> column(own_rungs ? columns_->levels : 0);
    std::optional<Rung> rung = one.rung;
    for (std::size_t j = 0; j < members.n_cols; ++j) {
      const std::size_t source = heights.n_cols > 1 ? j : 0;
      if (own_rungs && source == j) {
        for (std::size_t level = 0; level < column.size(); ++level) {
          column[level] = heights.at(at(level), source);
        }
        rung = find_rung(column, store_->heights[field_].value_or(Grid::Axis{}), elevation(one));
      }
      if (!rung) {
        one.rung.reset();
        return;
      }
      // Above the sea floor, the last wet level serves for its own half of the cell.
      Rung used = *rung;
      const std::size_t nearer = used.share <= 0.5 ? used.left : used.right;
      if (std::isnan(gaps[at(used.left)] + gaps[at(used.right)])) {
        used = {{nearer, nearer, 0}, used.height};
      }
      if (j == 0) one.rung = used;
      if (std::isnan(gaps[at(nearer)])) return;
      one.same_rungs = one.same_rungs && one.rung && one.rung->left == used.left &&
                       one.rung->share == used.share;
      const auto between = [&](const arma::mat& values, std::size_t member) {
        const double left = values.at(at(used.left), member);
        return left + (used.share * (values.at(at(used.right), member) - left));
      };
      values_.at(j, k) = between(members, j);
      const bool nominal = !own_rungs && request_->true_heights && !heights.is_empty();
      one.height += ((nominal ? between(heights, source) : used.height) - one.height) /
                    static_cast<double>(j + 1);
    }
    one.wet = true;
  }

  // In this form a constant field comes out exactly.
  void interpolate(std::size_t row, const std::vector<std::size_t>& wet, double total,
                   Predictions& result) const {
    arma::vec sum = values_.col(wet[0]);
    double height = probes_[wet[0]].height;
    for (const std::size_t k : std::span(wet).subspan(1)) {
      const double weight = probes_[k].corner.weight / total;
      sum += weight * (values_.col(k) - values_.col(wet[0]));
      height += weight * (probes_[k].height - probes_[wet[0]].height);
    }
    result.members.row(row) = sum.t();
    result.heights[row] = height;
    if (!request_->stencils ||
        !std::ranges::all_of(wet, [&](std::size_t k) { return probes_[k].same_rungs; })) {
      return;
    }
    std::vector<Stencil::Neighbour> nodes;
    for (const std::size_t k : wet) {
      layout_->add_nodes(field_, {probes_[k].corner.column, probes_[k].corner.weight / total},
                         probes_[k].rung.value_or(Rung{}), nodes);
    }
    result.stencils[row] = Stencil{nodes.front().node, {nodes.begin() + 1, nodes.end()}};
  }

  // One corner is 0 in all members, and another is far from 0.
  [[nodiscard]] bool looks_like_coast(const std::vector<std::size_t>& wet) const {
    const auto is_zero = [&](std::size_t k) {
      return values_.at(0, k) == 0 && values_.unsafe_col(k).is_zero();
    };
    return std::ranges::any_of(wet, is_zero) && std::ranges::any_of(wet, [&](std::size_t k) {
             return std::abs(arma::mean(values_.col(k))) > 5 * arma::stddev(values_.col(k));
           });
  }

  const ObservationRows* rows_;
  const Layout* layout_;
  const EnsembleStore* store_;
  const PredictionRequest* request_;
  std::size_t field_;
  const Columns* columns_;
  std::vector<Probe> probes_;  // Those of a row follow one another.
  arma::mat values_;
};

// What one rank has found, for the others.
struct Share {
  arma::uvec rows{};
  arma::mat members{};
  arma::vec heights{};
  std::vector<ObservationStatus> status{};

  void persist(Archive& archive) { archive(rows, members, heights, status); }
};

// In rounds, so that the messages need little memory.
void share_among_ranks(const std::vector<arma::uword>& own, const Workspace& workspace,
                       Predictions& result) {
  const Team& team = workspace.team;
  const auto step = 1 + (static_cast<std::size_t>(workspace.room()) /
                         (32 * team.count() * (result.members.n_cols + 3)));
  const std::size_t most = std::ranges::max(team.gather(own.size()));
  for (std::size_t first = 0; first < most; first += step) {
    Share share;
    if (first < own.size()) {
      share.rows = arma::uvec(&own[first], std::min<std::size_t>(step, own.size() - first));
    }
    share.members = result.members.rows(share.rows);
    share.heights = result.heights(share.rows);
    for (const arma::uword row : share.rows) share.status.push_back(result.status[row]);
    for (const Share& other : team.gather(std::move(share))) {
      result.members.rows(other.rows) = other.members;
      result.heights(other.rows) = other.heights;
      for (arma::uword k = 0; k < other.rows.n_elem; ++k) {
        result.status[other.rows[k]] = other.status[k];
      }
    }
  }
}

}  // namespace

Predictions predict(const ObservationRows& rows, const Layout& layout, const EnsembleStore& store,
                    const Workspace& workspace, const PredictionRequest& request) {
  Predictions result{{rows.size(), store.members, arma::fill::value(no_value)},
                     {rows.size(), arma::fill::value(no_value)},
                     rows.status,
                     std::vector<std::optional<Stencil>>(request.stencils ? rows.size() : 0)};
  std::vector<std::pair<std::pair<std::size_t, std::size_t>, std::size_t>> keyed;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const bool wanted = rows.is_in_play(row) || rows.status[row] >= ObservationStatus::rejected;
    const Spot& spot = rows.spots[row];
    if (wanted && !spot.corners.empty()) {
      keyed.emplace_back(std::pair(spot.field, spot.corners[0].column), row);
    }
  }
  std::ranges::sort(keyed);
  std::vector<std::size_t> order(keyed.size());
  std::ranges::transform(keyed, order.begin(), [](const auto& entry) { return entry.second; });

  // Stencils are needed only where every rank holds the whole state anyway.
  const Team team = request.stencils ? Team{workspace.team.threads} : workspace.team;
  const auto fitting = static_cast<std::size_t>(workspace.room() / 2) /
                       (4 * (sizeof(Probe) + (sizeof(double) * (store.members + 1))));
  const std::size_t most = 1 + std::min(fitting, order.size() / (team.count() * team.threads));
  std::vector<std::span<const std::size_t>> batches;
  for (std::size_t first = 0, end = 0; first < order.size(); first = end) {
    while (end < order.size() && end - first < most &&
           keyed[end].first.first == keyed[first].first.first) {
      ++end;
    }
    batches.emplace_back(order.data() + first, end - first);
  }
  const std::vector<std::size_t> beside_zeros =
      team.run<std::size_t>(batches.size(), [&](std::size_t k) {
        const Workspace::Stopwatch watch(workspace, Workspace::Stage::observations);
        ProbeBatch batch(rows, layout, store, request, batches[k]);
        batch.read(workspace.room() / 2);
        workspace.add_progress(request.progress / static_cast<double>(batches.size()));
        return batch.combine(result);
      });
  result.beside_zeros = std::reduce(beside_zeros.begin(), beside_zeros.end());
  std::vector<arma::uword> own;
  for (std::size_t k = team.own(); k < batches.size(); k += team.count()) {
    own.insert(own.end(), batches[k].begin(), batches[k].end());
  }
  if (team.count() > 1) share_among_ranks(own, workspace, result);
  return result;
}

arma::mat inflation_in(const EnsembleStore& store, std::size_t field, const Slab& slab) {
  arma::mat inflation = store.read_inflation(field, slab);
  for (arma::uword i = 0; i < inflation.n_rows; ++i) {
    const auto is_valid = [&](arma::uword k) {
      return inflation(i, k) >= 0 && inflation(i, k) < 1e30;
    };
    if (!is_valid(0) || !is_valid(1)) inflation.row(i) = {1, 0};
  }
  return inflation;
}

}  // namespace dasim
