#include "space/point_tree.hpp"

#include <nanoflann.hpp>

namespace dasim {
namespace detail {

// NOLINTBEGIN(readability-identifier-naming,readability-convert-member-functions-to-static):
// nanoflann dictates the members of these two.
struct PointCloud {
  arma::mat points;

  [[nodiscard]] std::size_t kdtree_get_point_count() const { return points.n_cols; }
  [[nodiscard]] double kdtree_get_pt(std::size_t i, std::size_t axis) const {
    return points.at(axis, i);
  }
  template <typename Box>
  bool kdtree_get_bbox(Box& /*box*/) const {
    return false;
  }
};

struct WithinRadius {
  using DistanceType = double;
  using IndexType = std::uint32_t;

  double squared_radius;
  std::vector<std::uint32_t>* found;

  [[nodiscard]] double worstDist() const { return squared_radius; }
  [[nodiscard]] bool full() const { return true; }
  void sort() const {}
  [[nodiscard]] bool addPoint(double /*squared_distance*/, std::uint32_t index) const {
    found->push_back(index);
    return true;
  }
};
// NOLINTEND(readability-identifier-naming,readability-convert-member-functions-to-static)

}  // namespace detail

struct PointTree::Parts {
  using PointCloud = detail::PointCloud;
  explicit Parts(arma::mat points)
      : cloud{std::move(points)}, tree(static_cast<int>(cloud.points.n_rows), cloud) {}

  PointCloud cloud;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, PointCloud>, PointCloud>
      tree;
};

PointTree::PointTree(arma::mat points) : parts_(std::make_unique<Parts>(std::move(points))) {}
PointTree::PointTree(PointTree&& other) noexcept = default;
PointTree::~PointTree() = default;

const arma::mat& PointTree::points() const { return parts_->cloud.points; }

PointTree::Nearest PointTree::nearest(const double* point, std::size_t count) const {
  count = std::min<std::size_t>(count, points().n_cols);
  Nearest found{std::vector<std::uint32_t>(count), std::vector<double>(count)};
  if (count > 0) {
    parts_->tree.knnSearch(point, count, found.indices.data(), found.squared_distances.data());
  }
  return found;
}

void PointTree::find_within(const double* point, double radius,
                            std::vector<std::uint32_t>& found) const {
  detail::WithinRadius within{radius * radius, &found};
  if (!points().is_empty()) parts_->tree.findNeighbors(within, point, {});
}

}  // namespace dasim
