#pragma once

#include <atomic>
#include <filesystem>
#include <vector>

#include "experiment/case_result.hpp"
#include "experiment/manifest.hpp"

namespace dasim {

struct RunControl {
  std::size_t threads = 1;
  std::atomic<std::size_t>* cycles_done = nullptr;
};

/// Runs every repeat of every case, and writes the results folder.
std::vector<CaseResult> run_experiment(const Experiment& experiment, const RecipeIdentity& identity,
                                       const std::filesystem::path& folder,
                                       const RunControl& control);

}  // namespace dasim
