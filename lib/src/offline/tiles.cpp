#include "offline/tiles.hpp"

#include <bit>
#include <cmath>
#include <map>
#include <numeric>

namespace dasim {
namespace {

using Stage = Workspace::Stage;

std::map<std::size_t, std::vector<std::size_t>> fields_by_place(const Layout& layout) {
  std::map<std::size_t, std::vector<std::size_t>> groups;
  for (std::size_t field = 0; field < layout.grids().size(); ++field) {
    groups[layout.first_alike(field)].push_back(field);
  }
  return groups;
}

// Beside the members: their stored form or their heights, and a few numbers per point.
double bytes_per_column(const std::vector<std::size_t>& fields, const Layout& layout,
                        const EnsembleStore& store) {
  double bytes = 0;
  for (const std::size_t field : fields) {
    const std::size_t numbers =
        (((store.heights[field] ? 2U : 1U) + (store.needs_buffer ? 1U : 0U)) * store.members) + 10;
    bytes += static_cast<double>(sizeof(double) * numbers * layout.columns(field).levels);
  }
  return bytes;
}

// The finalizer of SplitMix64 (Steele et al. 2014).
std::uint64_t scrambled(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
  return bits ^ (bits >> 31U);
}

std::uint64_t chained(std::uint64_t earlier, double number) {
  return scrambled(earlier + 0x9E3779B97F4A7C15U +
                   (std::isnan(number) ? 1 : std::bit_cast<std::uint64_t>(number + 0.0)));
}

}  // namespace

double least_tile_bytes(const Layout& layout, const EnsembleStore& store) {
  double most = 0;
  for (const auto& [first, fields] : fields_by_place(layout)) {
    most = std::max(most,
                    bytes_per_column(fields, layout, store) *
                        static_cast<double>(std::min(strip_columns, layout.columns(first).count)));
  }
  return 2 * most;  // A strip is copied for its analysis.
}

std::vector<Tile> cut_into_tiles(const Layout& layout, const EnsembleStore& store,
                                 const Workspace& workspace) {
  const std::size_t workers = workspace.team.count() * workspace.team.threads;
  const double room = workspace.room() / (workspace.team.count() > 1 ? 3 : 1);
  std::vector<Tile> tiles;
  for (const auto& [first, fields] : fields_by_place(layout)) {
    const std::size_t count = layout.columns(first).count;
    const std::size_t strips = (count + strip_columns - 1) / strip_columns;
    const auto fitting =
        static_cast<std::size_t>(room / bytes_per_column(fields, layout, store)) / strip_columns;
    // A multiple of the workers, and enough for them to end at about the same time.
    const std::size_t needed = std::max((strips / (std::max<std::size_t>(fitting, 2) - 1)) + 1,
                                        workers > 1 ? 8 * workers : 1);
    const std::size_t pieces = std::min(strips, (needed + workers - 1) / workers * workers);
    std::size_t levels = 0;
    for (const std::size_t field : fields) levels += layout.columns(field).levels;
    for (std::size_t k = 0; k < pieces; ++k) {
      const std::size_t start = k * strips / pieces * strip_columns;
      const std::size_t columns =
          std::min((k + 1) * strips / pieces * strip_columns, count) - start;
      tiles.push_back({fields, start, columns,
                       static_cast<double>(columns * levels) / static_cast<double>(layout.size())});
    }
  }
  return tiles;
}

void TileWriter::write(const SlabValues& values) {
  const Workspace::Stopwatch watch(*workspace_, Stage::writing);
  if (outgoing_.size() == 1) {
    sink_->write(values);
    return;
  }
  for (std::size_t rank = 0; rank < outgoing_.size(); ++rank) {
    const auto [first, count] = sink_->members_of(rank, values.members.n_cols);
    if (count == 0) continue;
    SlabValues share{
        values.field,     values.slab,     first, values.members.cols(first, first + count - 1),
        values.summaries, values.inflation};
    if (rank == workspace_->team.own()) {
      sink_->write(share);
      continue;
    }
    const std::scoped_lock lock(mutex_);
    outgoing_[rank].push_back(std::move(share));
  }
}

void TileWriter::deliver() {
  if (outgoing_.size() == 1) return;
  const Workspace::Stopwatch watch(*workspace_, Stage::writing);
  std::vector<std::string> messages;
  messages.reserve(outgoing_.size());
  for (std::vector<SlabValues>& shares : outgoing_) {
    messages.push_back(packed(std::exchange(shares, {})));
  }
  for (std::string& message : workspace_->team.ranks->exchange(std::move(messages))) {
    for (const SlabValues& share : unpacked<std::vector<SlabValues>>(std::exchange(message, {}))) {
      sink_->write(share);
    }
  }
}

// The points' digests are added up, so that their order does not matter.
std::uint64_t mixed_seed(std::uint64_t seed, const arma::vec& further, const Layout& layout,
                         const EnsembleStore& store, const Workspace& workspace,
                         std::vector<bool>* gaps) {
  const std::vector<Tile> tiles = cut_into_tiles(layout, store, workspace);
  std::mutex mutex;
  const std::vector<std::uint64_t> sums =
      workspace.team.run<std::uint64_t>(tiles.size(), [&](std::size_t k) {
        const Workspace::Stopwatch watch(workspace, Stage::reading);
        std::uint64_t sum = 0;
        for (const std::size_t field : tiles[k].fields) {
          const Slab slab = tiles[k].slab(layout, field);
          const arma::mat values = store.read(field, slab);
          const arma::uvec points =
              layout.fields()[field].first + points_of(slab, layout.columns(field));
          std::vector<std::uint64_t> digests(points.begin(), points.end());
          for (arma::uword j = 0; j < values.n_cols; ++j) {
            for (arma::uword i = 0; i < values.n_rows; ++i) {
              digests[i] = chained(digests[i], values.at(i, j));
            }
          }
          sum = std::accumulate(digests.begin(), digests.end(), sum);
          if (gaps == nullptr) continue;
          const arma::uvec missing = points(arma::find_nonfinite(arma::sum(0 * values, 1)));
          const std::scoped_lock lock(mutex);
          for (const arma::uword point : missing) (*gaps)[point] = true;
        }
        return sum;
      });
  std::uint64_t mixed = std::accumulate(sums.begin(), sums.end(), scrambled(seed));
  for (const double number : further) mixed = chained(mixed, number);
  return mixed;
}

}  // namespace dasim
