#pragma once

#include <mutex>

#include "offline/store/ensemble_store.hpp"
#include "offline/workspace.hpp"
#include "space/layout.hpp"

namespace dasim {

/// Columns are analyzed in strips of this many. Tiles hold whole strips, so no result depends on
/// them.
inline constexpr std::size_t strip_columns = 64;

/// Consecutive columns of the fields that lie at the same places, with all their levels.
struct Tile {
  [[nodiscard]] Slab slab(const Layout& layout, std::size_t field) const {
    return {first_column, columns, 0, layout.columns(field).levels};
  }

  std::vector<std::size_t> fields;
  std::size_t first_column;
  std::size_t columns;
  double share;  ///< Of the whole state.
};

/// What a thread needs for the smallest tile.
double least_tile_bytes(const Layout& layout, const EnsembleStore& store);
/// Tiles that cover the state, and fit into the workspace.
std::vector<Tile> cut_into_tiles(const Layout& layout, const EnsembleStore& store,
                                 const Workspace& workspace);

/// Brings each rank's new values to the ranks that write them.
class TileWriter {
 public:
  TileWriter(EnsembleSink& sink, const Workspace& workspace)
      : sink_(&sink), workspace_(&workspace), outgoing_(workspace.team.count()) {}

  /// From any thread.
  void write(const SlabValues& values);
  /// On all ranks, while none of their threads writes.
  void deliver();

 private:
  EnsembleSink* sink_;
  const Workspace* workspace_;
  std::mutex mutex_;
  std::vector<std::vector<SlabValues>> outgoing_;
};

/// A seed that depends on every value of the ensemble, on its time and on further numbers, so that
/// calls on different inputs share no random numbers. If given, `gaps` gets a mark for each point
/// that any member lacks; that needs a lone process.
std::uint64_t mixed_seed(std::uint64_t seed, const arma::vec& further, const Layout& layout,
                         const EnsembleStore& store, const Workspace& workspace,
                         std::vector<bool>* gaps = nullptr);

}  // namespace dasim
