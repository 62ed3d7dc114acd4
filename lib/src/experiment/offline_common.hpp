#pragma once

#include <initializer_list>

#include "experiment/offline.hpp"
#include "io/matrix_file.hpp"

namespace dasim {

/// The request's assignments, with the files that they name read.
Table assigned_table(const OfflineRequest& request, const Options& options);

/// Reads the ensemble, after making sure that the output would replace none of the inputs.
MatrixFile open_ensemble(const OfflineRequest& request,
                         std::initializer_list<std::filesystem::path> other_inputs = {});

}  // namespace dasim
