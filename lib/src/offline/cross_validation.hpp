#pragma once

#include <functional>

#include "offline/observation_rows.hpp"

namespace dasim {

/// Sets of used rows, each to be left out once. Rows at one place, such as a profile, stay
/// together. Throws InputError if there are too few.
std::vector<arma::uvec> validation_folds(const ObservationRows& rows);

/// The geometric mean of the types' root mean squares, weighted by their numbers. NaN stands for a
/// row without a residual.
double validation_error(const std::vector<std::size_t>& types, const arma::vec& residuals);

/// Replaces each setting KEY.tune = [low, high] by the value that has the least error, and returns
/// those. Throws InputError.
std::vector<Table::Entry> choose_tuned_values(
    AnalysisRequest& request, const std::function<double(const AnalysisRequest&)>& error_of,
    Remarks& remarks);

}  // namespace dasim
