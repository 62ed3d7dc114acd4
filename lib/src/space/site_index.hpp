#pragma once

#include <map>
#include <mutex>
#include <span>

#include "space/neighbours.hpp"
#include "space/point_tree.hpp"
#include "space/taper_kernel.hpp"

namespace dasim {

/// Observation sites, arranged so that those near a point are found without a look at the others.
/// Any thread may search it.
class SiteIndex {
 public:
  /// If given, `tapers` has one for each site. Lengths may differ from those of `common`, with
  /// which the spaces of the sites and of the points must be made.
  SiteIndex(TaperSpace sites, const Taper& common, const std::vector<Taper>& tapers = {});

  [[nodiscard]] const TaperSpace& sites() const { return sites_; }

  // Each result is in ascending order, and valid until this thread's next call of the same
  // function.

  /// The squared distances of the sites near a block of up to `block_size` consecutive points. Only
  /// sites with a number below `end` count.
  [[nodiscard]] std::span<const SiteNumbers> measure(const TaperSpace& points, std::size_t first,
                                                     std::size_t count,
                                                     std::size_t end = SIZE_MAX) const;
  /// The weights of those that reach a point, times its factor. Columns that were measured with NaN
  /// on the last axis can be weighed at many heights.
  [[nodiscard]] std::span<const SiteNumbers> weigh(std::span<const SiteNumbers> squares,
                                                   const WeightPattern& heights,
                                                   const WeightPattern& factors) const;
  /// Both steps, for points that have all their coordinates.
  [[nodiscard]] std::span<const SiteNumbers> reaching(const TaperSpace& points, std::size_t first,
                                                      std::size_t count,
                                                      std::size_t end = SIZE_MAX) const;

 private:
  [[nodiscard]] TaperSites for_kernel() const {
    return {{sites_.periods.memptr(), sites_.periods.n_elem},
            sites_.sphere_radius,
            sites_.coordinates.memptr(),
            tapers_,
            kinds_};
  }
  using Axes = std::vector<bool>;  // Which coordinates are known.

  // Sites with the same taper and the same known axes.
  struct Group {
    std::uint32_t taper;
    Axes axes;
    std::vector<std::uint32_t> sites{};
  };

  /// Places in the space of a group's tree on these axes.
  void embed(const double* place, const Group& group, const Axes& axes,
             std::vector<double>& out) const;
  [[nodiscard]] const PointTree& tree_of(std::size_t group, const Axes& axes) const;
  void find_near(std::size_t group, const TaperSpace& points, std::size_t first, std::size_t count,
                 std::vector<std::uint32_t>& found) const;

  TaperSpace sites_;
  std::vector<Taper> tapers_;
  std::vector<std::uint32_t> kinds_;
  std::vector<Group> groups_;
  // A tree cannot take NaN, so there is one for each set of axes that both sides know.
  mutable std::mutex mutex_;
  mutable std::vector<std::map<Axes, PointTree>> trees_;
};

/// Adds the weights of a block to a table that is soon dropped, as one row.
inline void add_row(std::span<const SiteNumbers> weights, BlockWeights& table) {
  for (const auto& [site, numbers] : weights) table.link_anew(site, numbers);
  table.close_row();
}

}  // namespace dasim
