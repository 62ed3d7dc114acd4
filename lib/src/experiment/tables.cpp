#include "experiment/tables.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace dasim {
namespace {

// Calls visit(case, result, field number, field) for every field of every case.
template <typename Visitor>
void for_each_field(const Experiment& experiment, const std::vector<CaseResult>& results,
                    const Visitor& visit) {
  for (std::size_t i = 0; i < results.size(); ++i) {
    const Case& one = experiment.cases[i];
    const std::vector<Field> fields = one.scenario->forecast.model->fields();
    for (std::size_t f = 0; f < fields.size(); ++f) visit(one, results[i], f, fields[f]);
  }
}

void write_failure(CsvWriter& csv, const Failure* failure) {
  if (failure == nullptr) {
    csv.text("").text("");
  } else {
    csv.count(failure->cycle).text(failure->cause);
  }
}

const char* status_of(const Failure* failure) { return failure == nullptr ? "ok" : "diverged"; }

}  // namespace

CsvWriter start_header(const Experiment& experiment,
                       std::initializer_list<std::string_view> columns) {
  CsvWriter csv;
  csv.text("label").text("method");
  for (const std::string& column : experiment.swept_columns) csv.text(column);
  for (const std::string_view column : columns) csv.text(column);
  return csv;
}

CsvWriter& start_row(CsvWriter& csv, const Experiment& experiment, const Case& one) {
  csv.text(one.label).text(one.method->name);
  for (const std::string& column : experiment.swept_columns) {
    const Value* value = one.coordinates.find(column);
    value != nullptr ? csv.value(*value) : csv.text("");
  }
  return csv;
}

std::string summary_table(const Experiment& experiment, const std::vector<CaseResult>& results) {
  CsvWriter csv = start_header(experiment, {"field", "status"});
  for (const std::string_view name : score_names) csv.text(name).text(fmt::format("{}_se", name));
  for (const char* name :
       {"model_runs", "cycles", "repeats", "observations_used", "observations_missing",
        "repeats_diverged", "diverged_cycle", "diverged_cause"}) {
    csv.text(name);
  }
  csv.end_row();
  for_each_field(
      experiment, results,
      [&](const Case& one, const CaseResult& result, std::size_t f, const Field& field) {
        start_row(csv, experiment, one).text(field.name).text(status_of(result.failure()));
        for (std::size_t s = 0; s < score_count; ++s) {
          const Statistic score = result.score(f, static_cast<Score>(s));
          csv.number(score.value).number(score.standard_error);
        }
        const RunResult& longest = *std::ranges::max_element(result.runs, {}, &RunResult::cycles);
        csv.number(result.model_runs()).count(one.scenario->cycles).count(result.runs.size());
        csv.count(longest.observations_used).count(longest.observations_missing);
        write_failure(csv.count(result.diverged_count()), result.failure());
        csv.end_row();
      });
  return csv.take();
}

std::string runs_table(const Experiment& experiment, const std::vector<CaseResult>& results) {
  CsvWriter csv = start_header(experiment, {"field", "repeat", "status"});
  for (const std::string_view name : score_names) csv.text(name);
  csv.text("diverged_cycle").text("diverged_cause").end_row();
  for_each_field(
      experiment, results,
      [&](const Case& one, const CaseResult& result, std::size_t f, const Field& field) {
        for (std::size_t repeat = 0; repeat < result.runs.size(); ++repeat) {
          const RunResult& run = result.runs[repeat];
          const Failure* failure = run.failure ? &*run.failure : nullptr;
          start_row(csv, experiment, one).text(field.name).count(repeat).text(status_of(failure));
          for (const BlockedScore& score : run.fields[f].scores.entries) csv.number(score.value);
          write_failure(csv, failure);
          csv.end_row();
        }
      });
  return csv.take();
}

std::string first_cycles_table(const Experiment& experiment,
                               const std::vector<CaseResult>& results) {
  CsvWriter csv = start_header(experiment, {"field", "cycle"});
  for (const std::string_view name : score_names) csv.text(name);
  csv.end_row();
  for_each_field(
      experiment, results,
      [&](const Case& one, const CaseResult& result, std::size_t f, const Field& field) {
        std::size_t cycle = 0;
        for (const PerScore<double>& scores : result.runs.front().fields[f].first_cycles) {
          start_row(csv, experiment, one).text(field.name).count(++cycle);
          for (const double score : scores.entries) csv.number(score);
          csv.end_row();
        }
      });
  return csv.take();
}

std::string ranks_table(const Experiment& experiment, const std::vector<CaseResult>& results) {
  CsvWriter csv = start_header(experiment, {"field", "rank", "count"});
  csv.end_row();
  for_each_field(
      experiment, results,
      [&](const Case& one, const CaseResult& result, std::size_t f, const Field& field) {
        std::size_t rank = 0;
        for (const std::size_t count : result.rank_counts(f)) {
          start_row(csv, experiment, one).text(field.name).count(rank++).count(count).end_row();
        }
      });
  return csv.take();
}

std::string timing_table(const Experiment& experiment, const std::vector<CaseResult>& results) {
  CsvWriter csv =
      start_header(experiment, {"cycles", "cpu_seconds", "wall_seconds", "setup_seconds"});
  csv.end_row();
  for (std::size_t i = 0; i < results.size(); ++i) {
    RunResult total;
    for (const RunResult& run : results[i].runs) {
      total.cycles += run.cycles;
      total.cpu_seconds += run.cpu_seconds;
      total.wall_seconds += run.wall_seconds;
      total.setup_seconds += run.setup_seconds;
    }
    start_row(csv, experiment, experiment.cases[i]).count(total.cycles).number(total.cpu_seconds);
    csv.number(total.wall_seconds).number(total.setup_seconds).end_row();
  }
  return csv.take();
}

}  // namespace dasim
