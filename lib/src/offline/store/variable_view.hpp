#pragma once

#include "io/netcdf/grid.hpp"
#include "io/netcdf/packing.hpp"
#include "offline/store/ensemble_store.hpp"

namespace dasim {

/// A variable of a netCDF file, seen as slabs of a grid. Its dimensions may come in any order.
class VariableView {
 public:
  /// The variable must fit the grid, and the file must outlive this object.
  VariableView(NetcdfFile& file, const std::string& name, Packing packing, const NetcdfGrid& grid,
               const std::string& member_dimension);

  [[nodiscard]] const NetcdfFile::Variable& variable() const { return *variable_; }
  [[nodiscard]] const Packing& packing() const { return packing_; }
  [[nodiscard]] bool has_members() const { return member_.has_value(); }
  /// Whether a dimension of the grid runs slower than that of the members.
  [[nodiscard]] bool interleaves_members() const;
  /// Goes on with a copy of the variable in another file.
  void move_to(NetcdfFile& copy);

  // These two need a variable with the grid's own dimensions. `values` has a column for each
  // member.
  /// False if any value is neither finite nor a gap, and so has become infinite.
  bool read(const Slab& slab, MemberRange range, double* values) const;  // NOLINT(*-nodiscard)
  /// NaN takes what is stored in `old`, or stays NaN if that is null. Returns how many were
  /// clipped.
  std::size_t write(const Slab& slab, MemberRange range, const double* values,
                    const VariableView* old) const;

  /// One member's value at each point, from a variable that may lack dimensions of the grid, or lie
  /// between its points.
  [[nodiscard]] arma::vec read_spread_out(const Slab& slab, std::size_t member) const;

 private:
  /// A part of a slab that is a box of the grid.
  struct Piece {
    NetcdfFile::Box box;
    std::vector<std::size_t> strides;  ///< In the slab's points, along each dimension of the grid.
    std::size_t first_point;
  };

  [[nodiscard]] std::vector<Piece> pieces_of(const Slab& slab) const;
  /// Calls visit(box of the variable, stride in the values along each of its dimensions, offset
  /// there).
  template <typename Visit>
  void for_each_box(const Slab& slab, MemberRange range, const Visit& visit) const;

  NetcdfFile* file_;
  const NetcdfFile::Variable* variable_;
  Packing packing_;
  Columns columns_;
  std::vector<std::size_t> shape_;
  std::vector<std::size_t> along_;  // As match_dimensions gives them.
  std::optional<std::size_t> member_;
  std::size_t value_bytes_;
};

}  // namespace dasim
