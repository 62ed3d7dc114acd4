#include "experiment/cycling/traces.hpp"

#include <fmt/format.h>

#include "experiment/cycling/tables.hpp"
#include "io/csv/table_file.hpp"

namespace dasim {
namespace {

std::string cycle_lines(const Trace::Run& run, const CycleRecord& record) {
  const std::vector<Field> fields = run.one->scenario->forecast.model->fields();
  std::string lines;
  for (std::size_t f = 0; f < fields.size(); ++f) {
    lines += csv_line(case_cells(*run.plan, *run.one) +
                      Cells{fields[f].name, run.repeat, record.number, time_cell(record.time)} +
                      score_cells(record.scores[f]));
  }
  return lines;
}

std::string state_lines(const Trace::Run& run, const CycleRecord& record) {
  const Cells leading = case_cells(*run.plan, *run.one) + Cells{run.repeat, time_cell(record.time)};
  const arma::uvec variables = written_variables(run.plan->output, record.forecast.mean.n_elem);
  const arma::mat values = state_values(record, variables).t();
  std::string lines;
  for (arma::uword i = 0; i < variables.n_elem; ++i) {
    lines += csv_line(leading + variable_cells(*run.one->scenario->forecast.model, variables(i)) +
                      Cells(values.begin_col(i), values.end_col(i)));
  }
  return lines;
}

std::string iteration_lines(const Trace::Run& run, const CycleRecord& record) {
  if (!record.minimization) return {};
  std::string lines;
  std::size_t number = 0;
  for (const auto& [outer_loop, cost, gradient_norm] : record.minimization->iterates) {
    lines += csv_line(case_cells(*run.plan, *run.one) +
                      Cells{run.repeat, record.number, number++, outer_loop, cost, gradient_norm});
  }
  return lines;
}

constexpr std::array window_scores = {Score::innovation_mean, Score::innovation_rms,
                                      Score::withheld_rms};

std::string window_lines(const Trace::Run& run, const CycleRecord& record) {
  std::string lines;
  for (std::size_t t = 0; t < record.types.size(); ++t) {
    const TypeTally& tally = record.types[t];
    Cells row = case_cells(*run.plan, *run.one) +
                Cells{run.one->scenario->observed_types.names[t], run.repeat, record.number,
                      time_cell(record.time)} +
                Cells(tally.counts.begin(), tally.counts.end());
    for (const Score which : window_scores) row.emplace_back(tally.scores[which]);
    lines += csv_line(row);
  }
  return lines;
}

}  // namespace

bool reads_series(const Plan& plan) {
  const Scenario& scenario = *plan.cases.front().scenario;
  return scenario.own && !scenario.observations.is_twin();
}

arma::uvec written_variables(const OutputRequest& request, std::size_t size) {
  return request.state_indices.is_empty() ? arma::regspace<arma::uvec>(0, size - 1)
                                          : request.state_indices;
}

arma::mat state_values(const CycleRecord& record, const arma::uvec& variables) {
  const arma::vec& best =
      record.smoothed.mean.is_empty() ? record.analysis.mean : record.smoothed.mean;
  const arma::vec increment = best.is_empty() ? best : best - record.forecast.mean;
  arma::mat values(variables.n_elem, state_quantities.size(), arma::fill::value(no_value));
  arma::uword k = 0;
  for (const arma::vec* quantity :
       {&record.truth, &record.forecast.mean, &record.forecast.variance, &record.analysis.mean,
        &record.analysis.variance, &record.smoothed.mean, &record.smoothed.variance,
        &record.observed, &increment}) {
    if (!quantity->is_empty()) values.col(k) = (*quantity)(variables);
    ++k;
  }
  return values;
}

std::vector<Trace> requested_traces(const Plan& plan) {
  std::vector<Trace> traces;
  if (plan.output.cycles) {
    ResultTable header = case_table(plan, "cycles", {"field", "repeat", "cycle", "time"});
    add_score_columns(header);
    traces.push_back({"cycles.csv", header, cycle_lines});
  }
  if (plan.output.states_csv) {
    ResultTable header = case_table(plan, "states", {"repeat", "time", "index", "field", "x", "z"});
    add_columns(header, {state_quantities.begin(), state_quantities.end()});
    traces.push_back({"states.csv", header, state_lines});
  }
  if (plan.output.iterations) {
    traces.push_back(
        {"iterations.csv",
         case_table(plan, "iterations",
                    {"repeat", "cycle", "iteration", "outer_loop", "cost", "gradient_norm"}),
         iteration_lines});
  }
  if (reads_series(plan)) {
    ResultTable header = case_table(plan, "windows", {"type", "repeat", "cycle", "time"});
    add_columns(header, {role_names.begin(), role_names.end()});
    for (const Score which : window_scores) {
      add_columns(header, {std::string(score_names[static_cast<std::size_t>(which)])});
    }
    traces.push_back({"windows.csv", header, window_lines});
  }
  return traces;
}

}  // namespace dasim
