#pragma once

#include "dasim/covariance.hpp"
#include "experiment/offline/state_layout.hpp"
#include "io/observation_file.hpp"

namespace dasim {

/// The rows of an observation file for one time, tied to the state.
struct ObservationRows {
  /// With `predicted`, row k observes variable k after the state's own. Throws InputError.
  ObservationRows(const std::filesystem::path& path, const StateLayout& layout,
                  const Settings& settings, bool predicted);

  arma::vec values;
  Covariance error;
  arma::sp_mat weights;  ///< The linear map, with a column for each row.
  arma::mat positions;   ///< Empty unless all usable rows have one.
  arma::uvec usable;
  std::size_t missing = 0;
  std::size_t off_grid = 0;
};

}  // namespace dasim
