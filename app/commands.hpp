#pragma once

#include <CLI/CLI.hpp>

#include <filesystem>
#include <stdexcept>

#include "api/ensemble_files.hpp"
#include "api/stored_results.hpp"

namespace dasim::app {

/// A regression check found differences, which it has printed. The program exits with status 1.
struct CheckFailed : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// `run`, and one command per family of shipped recipes.
void add_run_commands(CLI::App& app);
void add_check_command(CLI::App& app);
void add_report_command(CLI::App& app);
void add_list_command(CLI::App& app);
void add_describe_command(CLI::App& app);
void add_new_command(CLI::App& app);
void add_analyze_command(CLI::App& app);
void add_forecast_command(CLI::App& app);
void add_perturb_command(CLI::App& app);
void add_verify_command(CLI::App& app);
void add_inspect_command(CLI::App& app);

/// Compares results with a reference, prints the outcome, and returns whether they passed.
bool check_and_print(ResultTables& tables, const std::filesystem::path& reference);

/// Logs the hints that writing a report gave, and where its page is.
void log_report(const std::filesystem::path& folder, const std::vector<std::string>& hints);

/// The flags that say how an ensemble is read, and in how much memory.
void add_reading_flags(CLI::App& command, EnsembleSource& source, std::string& memory);
/// The flags that `analyze` and `forecast` share.
void add_offline_flags(CLI::App& command, EnsembleJob& request);

void add_threads_flag(CLI::App& command, EnsembleJob& request);

/// Accepts a whole number from `lowest` up, and says so in plain words otherwise.
CLI::Validator whole_number_from(std::int64_t lowest);

}  // namespace dasim::app
