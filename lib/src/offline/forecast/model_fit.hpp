#pragma once

#include <string>
#include <vector>

#include "dasim/grid.hpp"
#include "dasim/model.hpp"
#include "dasim/options.hpp"
#include "offline/store/ensemble_store.hpp"

namespace dasim {

/// Empty if the store states none, or only days without a date, as which unstated ones count.
std::optional<std::string> stated_time_unit(const EnsembleStore& store);

// A model with physical units takes a file's numbers in their order, so the file must mean the same
// by them. Both throw InputError, and accept anything for other models.

/// The grids must hold as many points as the model has variables.
void require_same_grids(const Model& model, const std::vector<Grid>& grids);
/// The table has the model's keys.
void require_time_unit(const Table& model, const std::string& unit_of_file);

}  // namespace dasim
