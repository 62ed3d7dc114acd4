#include "experiment/traces.hpp"

#include <fmt/format.h>

#include "experiment/tables.hpp"

namespace dasim {
namespace {

void write_cycle_rows(CsvWriter& csv, const Trace::Run& run, const CycleRecord& record) {
  const std::vector<Field> fields = run.one->scenario->forecast.model->fields();
  for (std::size_t f = 0; f < fields.size(); ++f) {
    start_row(csv, *run.experiment, *run.one).text(fields[f].name).count(run.repeat);
    csv.count(record.number).verbatim(time_text(record.time));
    for (const double score : record.scores[f].entries) csv.number(score);
    csv.end_row();
  }
}

void write_state_rows(CsvWriter& csv, const Trace::Run& run, const CycleRecord& record) {
  const std::string time = time_text(record.time);
  const arma::uvec variables =
      written_variables(run.experiment->output, record.forecast.mean.n_elem);
  const arma::mat values = state_values(record, variables);
  for (arma::uword i = 0; i < variables.n_elem; ++i) {
    start_row(csv, *run.experiment, *run.one).count(run.repeat).verbatim(time);
    write_variable(csv, *run.one->scenario->forecast.model, variables(i));
    for (arma::uword k = 0; k < values.n_cols; ++k) csv.number(values(i, k));
    csv.end_row();
  }
}

void write_iteration_rows(CsvWriter& csv, const Trace::Run& run, const CycleRecord& record) {
  if (!record.minimization) return;
  std::size_t number = 0;
  for (const Minimization::Iterate& iterate : record.minimization->iterates) {
    start_row(csv, *run.experiment, *run.one)
        .count(run.repeat)
        .count(record.number)
        .count(number++);
    csv.count(iterate.outer_loop).number(iterate.cost).number(iterate.gradient_norm).end_row();
  }
}

template <void (*WriteRows)(CsvWriter&, const Trace::Run&, const CycleRecord&)>
std::string as_text(const Trace::Run& run, const CycleRecord& record) {
  CsvWriter csv;
  WriteRows(csv, run, record);
  return csv.take();
}

}  // namespace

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

std::vector<Trace> requested_traces(const Experiment& experiment) {
  std::vector<Trace> traces;
  if (experiment.output.cycles) {
    CsvWriter header = start_header(experiment, {"field", "repeat", "cycle", "time"});
    for (const std::string_view name : score_names) header.text(name);
    header.end_row();
    traces.push_back({"cycles.csv", header.take(), as_text<write_cycle_rows>});
  }
  if (experiment.output.states_csv) {
    CsvWriter header = start_header(experiment, {"repeat", "time", "index", "field", "x", "z"});
    for (const std::string_view name : state_quantities) header.text(name);
    header.end_row();
    traces.push_back({"states.csv", header.take(), as_text<write_state_rows>});
  }
  if (experiment.output.iterations) {
    CsvWriter header = start_header(
        experiment, {"repeat", "cycle", "iteration", "outer_loop", "cost", "gradient_norm"});
    header.end_row();
    traces.push_back({"iterations.csv", header.take(), as_text<write_iteration_rows>});
  }
  return traces;
}

}  // namespace dasim
