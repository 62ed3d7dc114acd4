#pragma once

#include <initializer_list>
#include <string>
#include <vector>

#include "experiment/case_result.hpp"
#include "io/csv_writer.hpp"

// The result tables that are written after a run. Results are in the order of the cases.
namespace dasim {

std::string summary_table(const Experiment& experiment, const std::vector<CaseResult>& results);
std::string runs_table(const Experiment& experiment, const std::vector<CaseResult>& results);
std::string first_cycles_table(const Experiment& experiment,
                               const std::vector<CaseResult>& results);
std::string ranks_table(const Experiment& experiment, const std::vector<CaseResult>& results);
std::string correlations_table(const Experiment& experiment,
                               const std::vector<CaseResult>& results);
std::string variables_table(const Experiment& experiment, const std::vector<CaseResult>& results);
std::string timing_table(const Experiment& experiment, const std::vector<CaseResult>& results);

/// Three steps of 0.05 end at 0.15, not at 0.15000000000000002.
std::string time_text(double time);

/// Opens a header with the columns that name a case, followed by the given ones.
CsvWriter start_header(const Experiment& experiment,
                       std::initializer_list<std::string_view> columns);
/// Opens a row with the cells that name a case.
CsvWriter& start_row(CsvWriter& csv, const Experiment& experiment, const Case& one);
/// The cells index, field, x and z.
void write_variable(CsvWriter& csv, const Model& model, std::size_t index);
/// One cell for each tuned column.
void write_tuned_values(CsvWriter& csv, const Experiment& experiment, const Case& one);

}  // namespace dasim
