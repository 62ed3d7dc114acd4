#include "experiment/tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "observations/localization.hpp"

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

std::string time_text(double time) { return fmt::format("{:.15g}", time); }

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

void write_variable(CsvWriter& csv, const Model& model, std::size_t index) {
  const std::vector<Field> fields = model.fields();
  csv.count(index).text(std::ranges::find_if(fields, [&](const Field& field) {
                          return index < field.first + field.size;
                        })->name);
  const Geometry* geometry = model.geometry();
  for (const arma::uword axis : {0U, 1U}) {
    csv.number(geometry != nullptr && axis < geometry->periods.n_elem
                   ? geometry->coordinates(axis, index)
                   : no_value);
  }
}

void write_tuned_values(CsvWriter& csv, const Experiment& experiment, const Case& one) {
  for (const std::string& key : experiment.tuned_columns) {
    const bool tuned = std::ranges::count(one.tuned_keys, key, &TunedKey::key) > 0;
    tuned ? csv.value(*one.settings.table().find(key)) : csv.text("");
  }
}

std::string summary_table(const Experiment& experiment, const std::vector<CaseResult>& results) {
  CsvWriter csv = start_header(experiment, {"field", "status"});
  for (const std::string_view name : score_names) csv.text(name).text(fmt::format("{}_se", name));
  for (const char* name :
       {"model_runs", "cycles", "repeats", "observations_used", "observations_missing",
        "unconverged", "worst_gradient", "repeats_diverged", "diverged_cycle", "diverged_cause"}) {
    csv.text(name);
  }
  for (const std::string& key : experiment.tuned_columns) csv.text("tuned_" + key);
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
        csv.number(std::isnan(result.worst_gradient()) ? no_value
                                                       : static_cast<double>(result.unconverged()));
        csv.number(result.worst_gradient());
        write_failure(csv.count(result.diverged_count()), result.failure());
        write_tuned_values(csv, experiment, one);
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
  CsvWriter csv = start_header(experiment, {"field", "index", "rank", "count", "frequency"});
  csv.end_row();
  const arma::uvec& indices = experiment.output.rank_indices;
  for_each_field(experiment, results,
                 [&](const Case& one, const CaseResult& result, std::size_t f, const Field& field) {
                   const arma::umat counts = result.rank_counts(f);
                   // The single variables come first, the whole field last.
                   for (arma::uword k = 0; k < counts.n_cols; ++k) {
                     const arma::uvec bins = counts.col((k + 1) % counts.n_cols);
                     const auto total = static_cast<double>(arma::accu(bins));
                     for (arma::uword rank = 0; rank < bins.n_elem && total > 0; ++rank) {
                       start_row(csv, experiment, one)
                           .text(field.name)
                           .text(k < indices.n_elem ? std::to_string(indices(k)) : "");
                       csv.count(rank)
                           .count(bins(rank))
                           .number(static_cast<double>(bins(rank)) / total)
                           .end_row();
                     }
                   }
                 });
  return csv.take();
}

std::string correlations_table(const Experiment& experiment,
                               const std::vector<CaseResult>& results) {
  CsvWriter csv = start_header(experiment, {"index", "correlation", "correlation_se",
                                            "correlation_variance", "tapered_correlation"});
  csv.end_row();
  for (std::size_t c = 0; c < results.size(); ++c) {
    const Case& one = experiment.cases[c];
    const Model& model = *one.scenario->forecast.model;
    const std::optional<Taper> taper = read_taper(one.settings);
    for (std::size_t i = 0; i < model.size(); ++i) {
      std::vector<BlockedScore> runs;
      double squares = 0;
      for (const RunResult& run : results[c].runs) {
        if (run.failure || run.correlations.is_empty()) continue;
        squares += run.mean_squared_correlations(i);
        const arma::rowvec blocks = run.correlations.row(i);
        runs.push_back({arma::mean(blocks), {blocks.begin(), blocks.end()}});
      }
      if (runs.empty()) break;
      const Statistic correlation = combine_runs(runs);
      double weight = no_value;
      if (taper) {
        const arma::uvec pair = {i, experiment.output.correlations_with.value_or(0)};
        const TaperSpace ends(*model.geometry(), *taper, model.geometry()->coordinates.cols(pair));
        weight = taper->weight(ends.distance(0, ends, 1));
      }
      start_row(csv, experiment, one)
          .count(i)
          .number(correlation.value)
          .number(correlation.standard_error);
      const double variance =
          (squares / static_cast<double>(runs.size())) - std::pow(correlation.value, 2);
      csv.number(variance < 0 ? 0 : variance).number(weight * correlation.value).end_row();
    }
  }
  return csv.take();
}

std::string timing_table(const Experiment& experiment, const std::vector<CaseResult>& results) {
  CsvWriter csv = start_header(
      experiment, {"cycles", "cpu_seconds", "wall_seconds", "setup_seconds", "relative_time"});
  csv.end_row();
  double first_per_cycle = no_value;
  for (std::size_t i = 0; i < results.size(); ++i) {
    RunResult total;
    for (const RunResult& run : results[i].runs) {
      total.cycles += run.cycles;
      total.cpu_seconds += run.cpu_seconds;
      total.wall_seconds += run.wall_seconds;
      total.setup_seconds += run.setup_seconds;
    }
    start_row(csv, experiment, experiment.cases[i]).count(total.cycles).number(total.cpu_seconds);
    const double per_cycle =
        total.cycles > 0 ? total.cpu_seconds / static_cast<double>(total.cycles) : no_value;
    if (i == 0) first_per_cycle = per_cycle;
    csv.number(total.wall_seconds)
        .number(total.setup_seconds)
        .number(per_cycle / first_per_cycle)
        .end_row();
  }
  return csv.take();
}

}  // namespace dasim
