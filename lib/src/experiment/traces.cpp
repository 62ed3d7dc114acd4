#include "experiment/traces.hpp"

#include <fmt/format.h>

#include "experiment/tables.hpp"

namespace dasim {
namespace {

double entry(const arma::vec& values, std::size_t i) {
  return values.is_empty() ? no_value : values[i];
}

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
  const arma::uvec& chosen = run.experiment->output.state_indices;
  for (const arma::uword i : chosen.is_empty()
                                 ? arma::regspace<arma::uvec>(0, record.forecast.mean.n_elem - 1)
                                 : chosen) {
    start_row(csv, *run.experiment, *run.one).count(run.repeat).verbatim(time);
    write_variable(csv, *run.one->scenario->forecast.model, i);
    csv.number(entry(record.truth, i));
    for (const Estimate* estimate : {&record.forecast, &record.analysis, &record.smoothed}) {
      csv.number(entry(estimate->mean, i)).number(entry(estimate->variance, i));
    }
    const Estimate& best = record.smoothed.mean.is_empty() ? record.analysis : record.smoothed;
    csv.number(entry(record.observed, i)).number(entry(best.mean, i) - record.forecast.mean(i));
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

}  // namespace

std::vector<Trace> requested_traces(const Experiment& experiment) {
  std::vector<Trace> traces;
  if (experiment.output.cycles) {
    CsvWriter header = start_header(experiment, {"field", "repeat", "cycle", "time"});
    for (const std::string_view name : score_names) header.text(name);
    header.end_row();
    traces.push_back({"cycles.csv", header.take(), write_cycle_rows});
  }
  if (experiment.output.states) {
    CsvWriter header = start_header(
        experiment, {"repeat", "time", "index", "field", "x", "z", "truth", "forecast_mean",
                     "forecast_variance", "analysis_mean", "analysis_variance", "smoothed_mean",
                     "smoothed_variance", "observation", "increment"});
    header.end_row();
    traces.push_back({"states.csv", header.take(), write_state_rows});
  }
  if (experiment.output.iterations) {
    CsvWriter header = start_header(
        experiment, {"repeat", "cycle", "iteration", "outer_loop", "cost", "gradient_norm"});
    header.end_row();
    traces.push_back({"iterations.csv", header.take(), write_iteration_rows});
  }
  return traces;
}

}  // namespace dasim
