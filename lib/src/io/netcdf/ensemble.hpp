#pragma once

#include "io/ensemble_file.hpp"
#include "io/netcdf/file.hpp"

namespace dasim {

/// Writing copies the files and replaces only the state's values, so all else is kept.
class NetcdfEnsemble final : public EnsembleFile {
 public:
  explicit NetcdfEnsemble(EnsembleSource source);

  [[nodiscard]] std::vector<std::filesystem::path> outputs(
      const std::filesystem::path& out) const override;
  [[nodiscard]] std::size_t write(const std::filesystem::path& out) const override;

 private:
  void find_member_dimension(const NetcdfFile& file);
  void choose_variables(const NetcdfFile& file);
  /// A column for each member in the file, with NaN at its gaps.
  [[nodiscard]] arma::mat read_members(const NetcdfFile& file, const Grid& grid,
                                       std::size_t first_member) const;
  void read_inflation(const NetcdfFile& file);
  void store(NetcdfFile& file, const std::string& name, const Grid& grid, const arma::mat& columns,
             std::size_t& clipped) const;
  void store_companions(NetcdfFile& file, const Grid& grid, std::size_t& clipped) const;

  EnsembleSource source_;
};

}  // namespace dasim
