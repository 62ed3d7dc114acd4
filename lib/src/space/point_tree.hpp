#pragma once

#include <armadillo>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace dasim {

/// A k-d tree of finite points, which are the columns of a matrix. Any thread may search it.
class PointTree {
 public:
  explicit PointTree(arma::mat points);
  PointTree(PointTree&& other) noexcept;
  ~PointTree();

  [[nodiscard]] const arma::mat& points() const;

  struct Nearest {
    std::vector<std::uint32_t> indices;  ///< The nearest first.
    std::vector<double> squared_distances;
  };
  [[nodiscard]] Nearest nearest(const double* point, std::size_t count) const;
  /// Adds the points within the radius, in any order.
  void find_within(const double* point, double radius, std::vector<std::uint32_t>& found) const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace dasim
