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

  /// The sites that reach a block of up to `block_size` consecutive points, in ascending order.
  /// Valid until this thread's next search. Only sites with a number below `end` count.
  [[nodiscard]] std::span<const SiteWeights> reaching(const TaperSpace& points, std::size_t first,
                                                      std::size_t count,
                                                      std::size_t end = SIZE_MAX) const;

  /// Adds those sites to a table that is soon dropped, as one row.
  void add_row(const TaperSpace& points, std::size_t first, std::size_t count,
               BlockWeights& table) const {
    for (const auto& [site, weights] : reaching(points, first, count))
      table.link_anew(site, weights);
    table.close_row();
  }

 private:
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

}  // namespace dasim
