#pragma once

#include <deque>
#include <filesystem>

#include "core/remarks.hpp"
#include "io/calendar.hpp"
#include "io/netcdf/grid.hpp"

namespace dasim {

/// Where an ensemble is: in one CSV or netCDF file, in one netCDF file per member, or in memory.
struct EnsembleSource {
  [[nodiscard]] bool is_netcdf() const {
    return members == nullptr && NetcdfFile::recognizes(files.front());
  }
  [[nodiscard]] Origin origin() const {
    return {members != nullptr ? "ensemble" : files.front().string()};
  }
  std::vector<std::filesystem::path> files{};
  std::vector<std::string> variables{};  ///< If empty, all that look like a state.
  GridHints hints{};                     ///< Without a member dimension, the usual names are tried.
  /// Whether a weight, an area or a formula's term that all members share is taken as no state.
  bool skips_constants = true;
  bool one_time = true;  ///< Whether the members must be of one time.
  std::size_t copies =
      1;  ///< If above 1, the file holds one state, which stands for so many members.
  std::vector<Grid> grids{};  ///< For a CSV file, which has none of its own.
  /// In place of files. The new members then replace these.
  arma::mat* members = nullptr;
};

/// The open netCDF files of an ensemble, with its state variables.
struct MemberFiles {
  /// Throws InputError if the members differ in their grids, units or times.
  explicit MemberFiles(EnsembleSource given);

  EnsembleSource source;  ///< With the member dimension and the variables that were found.
  std::deque<NetcdfFile> files;
  std::vector<NetcdfGrid> fields;
  std::size_t members = 1;
  std::vector<std::string> labels;
  Remarks remarks;
};

}  // namespace dasim
