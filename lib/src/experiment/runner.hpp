#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "experiment/case_result.hpp"
#include "experiment/manifest.hpp"
#include "experiment/run_control.hpp"

namespace dasim {

/// A further table, made from the results and from the tables in a folder.
struct DerivedTable {
  std::string file_name;
  std::function<std::string(const SummaryRuns&, const std::filesystem::path&)> build;
};

/// Tunes what needs it, which completes the experiment's settings and warnings. Then runs every
/// repeat of every case, and writes the results folder. Only cycling returns its results too, on
/// the leading rank, and unless it resumes what had finished.
std::vector<CaseResult> run_experiment(Experiment& experiment, const RecipeIdentity& identity,
                                       const std::filesystem::path& folder, RunControl control,
                                       const std::vector<DerivedTable>& derived = {});

/// The text of each table that the experiment would write, by file name, as far as it is known
/// before the run: the header, and in the summary also the rows without their scores.
std::map<std::string, std::string> blank_tables(const Experiment& experiment);

}  // namespace dasim
