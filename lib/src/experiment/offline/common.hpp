#pragma once

#include <initializer_list>

#include "experiment/offline/offline.hpp"

namespace dasim {

/// The request's assignments, with the files that they name read.
Table assigned_table(const OfflineRequest& request, const Options& options);

/// Reads the ensemble, and makes sure that the output can be written and would replace no input.
std::unique_ptr<EnsembleFile> open_ensemble(
    const OfflineRequest& request, std::initializer_list<std::filesystem::path> other_inputs = {});

/// Returns any warnings.
std::vector<std::string> write_ensemble(const EnsembleFile& ensemble,
                                        const OfflineRequest& request);

}  // namespace dasim
