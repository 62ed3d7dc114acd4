#pragma once

#include <filesystem>

#include "offline/store/ensemble_store.hpp"

namespace dasim {

/// Throws InputError unless there is a row for each observation and a column for each member.
void require_predictions_fit(const arma::mat& predicted, std::size_t observations,
                             const EnsembleStore& store, const Origin& origin);

/// The file of `--predicted`, as a row for each observation and a column for each member of the
/// store, with NaN where a prediction is missing. Members that have labels on both sides are
/// matched by them. Throws InputError.
arma::mat read_predicted_file(const std::filesystem::path& path, std::size_t observations,
                              const EnsembleStore& store, Remarks& remarks);

}  // namespace dasim
