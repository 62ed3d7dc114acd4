#include "experiment/cycling/tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "scores/scoring.hpp"
#include "space/neighbours.hpp"

namespace dasim {
namespace {

// Calls visit(case, result, field number, leading cells) for every field of every case.
template <typename Visitor>
void for_each_field(const Plan& plan, const std::vector<CaseResult>& results,
                    const Visitor& visit) {
  for (std::size_t i = 0; i < results.size(); ++i) {
    const Case& one = plan.cases[i];
    const std::vector<Field> fields = one.scenario->forecast.model->fields();
    for (std::size_t f = 0; f < fields.size(); ++f) {
      visit(one, results[i], f, case_cells(plan, one) + Cells{fields[f].name});
    }
  }
}

Cells failure_cells(const Failure* failure) {
  return failure == nullptr ? Cells(2) : Cells{failure->cycle, failure->cause};
}

void add_columns_with_errors(ResultTable& table, std::span<const std::string_view> names) {
  for (const std::string_view name : names) {
    add_columns(table, {std::string(name), fmt::format("{}_se", name)});
  }
}

const char* status_of(const Failure* failure) { return failure == nullptr ? "ok" : "diverged"; }

}  // namespace

void add_score_columns(ResultTable& table) {
  add_columns(table, {score_names.begin(), score_names.end()});
}

Cells score_cells(const PerScore<double>& scores) {
  Cells cells(scores.entries.begin(), scores.entries.end());
  return cells;
}

Cells variable_cells(const Model& model, std::size_t index) {
  const std::vector<Field> fields = model.fields();
  const auto holds_it = [&](const Field& field) { return index < field.first + field.size; };
  Cells cells = {index, std::ranges::find_if(fields, holds_it)->name};
  const Geometry* geometry = model.geometry();
  for (const arma::uword axis : {0U, 1U}) {
    cells.emplace_back(geometry != nullptr && axis < geometry->periods.n_elem
                           ? geometry->coordinates(axis, index)
                           : no_value);
  }
  return cells;
}

ResultTable summary_table(const Plan& plan, const std::vector<CaseResult>& results) {
  ResultTable table = case_table(plan, "summary", {"field", "status"});
  add_columns_with_errors(table, std::span(score_names).first(first_score_count));
  add_columns(table, {"model_runs", "cycles", "repeats", "observations_used",
                      "observations_missing", "unconverged", "worst_gradient", "repeats_diverged",
                      "diverged_cycle", "diverged_cause"});
  add_columns(table, tuned_columns(plan));
  add_columns(table, {"skill", "skill_se"});
  add_columns_with_errors(table, std::span(score_names).subspan(first_score_count));
  for_each_field(
      plan, results, [&](const Case& one, const CaseResult& result, std::size_t f, Cells row) {
        row.emplace_back(status_of(result.failure()));
        Cells later;
        for (std::size_t s = 0; s < score_count; ++s) {
          (s < first_score_count ? row : later) +=
              with_error(result.score(f, static_cast<Score>(s)));
        }
        const RunResult& longest = *std::ranges::max_element(result.runs, {}, &RunResult::cycles);
        const bool minimizes = !std::isnan(result.worst_gradient());
        row += {result.model_runs(),          one.scenario->cycles,
                result.runs.size(),           longest.observations_used,
                longest.observations_missing, minimizes ? Cell(result.unconverged()) : Cell(),
                result.worst_gradient(),      result.diverged_count()};
        add_row(table, row + failure_cells(result.failure()) + tuned_cells(plan, one) +
                           with_error(combine_runs(result.run_skills(f))) + later);
      });
  return table;
}

ResultTable runs_table(const Plan& plan, const std::vector<CaseResult>& results) {
  ResultTable table = case_table(plan, "runs", {"field", "repeat", "status"});
  add_columns(table, {score_names.begin(), score_names.begin() + first_score_count});
  add_columns(table, {"diverged_cycle", "diverged_cause", "skill"});
  add_columns(table, {score_names.begin() + first_score_count, score_names.end()});
  for_each_field(
      plan, results,
      [&](const Case&, const CaseResult& result, std::size_t f, const Cells& leading) {
        for (std::size_t repeat = 0; repeat < result.runs.size(); ++repeat) {
          const RunResult& run = result.runs[repeat];
          const Failure* failure = run.failure ? &*run.failure : nullptr;
          Cells row = leading + Cells{repeat, status_of(failure)};
          Cells later;
          for (std::size_t s = 0; s < score_count; ++s) {
            (s < first_score_count ? row : later)
                .emplace_back(run.fields[f].scores.entries[s].value);
          }
          add_row(table, row + failure_cells(failure) + Cells{run.fields[f].skill().value} + later);
        }
      });
  return table;
}

ResultTable first_cycles_table(const Plan& plan, const std::vector<CaseResult>& results) {
  ResultTable table = case_table(plan, "first_cycles", {"field", "cycle"});
  add_score_columns(table);
  for_each_field(plan, results,
                 [&](const Case&, const CaseResult& result, std::size_t f, const Cells& leading) {
                   const FieldResult& first = result.runs.front().fields[f];
                   std::size_t cycle = 0;
                   for (const PerScore<double>& scores : first.first_cycles) {
                     add_row(table, leading + Cells{++cycle} + score_cells(scores));
                   }
                   if (first.first_analysis > first_cycle_count) {
                     CycleScores scores;
                     scores[Score::rmse_analysis] = first.first_analysis_error;
                     add_row(table, leading + Cells{first.first_analysis} + score_cells(scores));
                   }
                 });
  return table;
}

ResultTable innovations_table(const Plan& plan, const std::vector<CaseResult>& results) {
  ResultTable table = case_table(plan, "innovations", {"type", "status"});
  std::vector<Score> scores(innovation_scores.begin(), innovation_scores.end());
  scores.insert(scores.end(), fit_scores.begin(), fit_scores.end());
  for (const Score which : scores) {
    const std::string name(score_names[static_cast<std::size_t>(which)]);
    add_columns(table, {name, name + "_se"});
  }
  for (std::size_t c = 0; c < results.size(); ++c) {
    const std::vector<std::string>& types = plan.cases[c].scenario->observed_types.names;
    for (std::size_t t = 0; t < types.size(); ++t) {
      Cells row =
          case_cells(plan, plan.cases[c]) + Cells{types[t], status_of(results[c].failure())};
      for (const Score which : scores) {
        std::vector<BlockedScore> runs;
        for (const RunResult& run : results[c].runs) {
          if (!run.failure && t < run.types.size()) runs.push_back(run.types[t][which]);
        }
        row += with_error(combine_runs(runs));
      }
      add_row(table, row);
    }
  }
  return table;
}

ResultTable rank_histogram_table(const Plan& plan, const std::vector<CaseResult>& results) {
  ResultTable table = case_table(plan, "ranks", {"field", "index", "rank", "count", "frequency"});
  const arma::uvec& indices = plan.output.rank_indices;
  for_each_field(
      plan, results,
      [&](const Case&, const CaseResult& result, std::size_t f, const Cells& leading) {
        const arma::umat counts = result.histograms(f);
        // The single variables come first, the whole field last.
        for (arma::uword k = 0; k < counts.n_cols; ++k) {
          const arma::uvec bins = counts.col((k + 1) % counts.n_cols);
          const auto total = static_cast<double>(arma::accu(bins));
          for (arma::uword rank = 0; rank < bins.n_elem && total > 0; ++rank) {
            add_row(table, leading + Cells{k < indices.n_elem ? Cell(indices(k)) : Cell(), rank,
                                           bins(rank), static_cast<double>(bins(rank)) / total});
          }
        }
      });
  return table;
}

ResultTable correlations_table(const Plan& plan, const std::vector<CaseResult>& results) {
  ResultTable table = case_table(
      plan, "correlations",
      {"index", "correlation", "correlation_se", "correlation_variance", "tapered_correlation"});
  for (std::size_t c = 0; c < results.size(); ++c) {
    const Case& one = plan.cases[c];
    const Model& model = *one.scenario->forecast.model;
    const std::optional<Taper> taper =
        one.method->traits.localizes ? read_taper(one.settings) : std::nullopt;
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
        const arma::uvec pair = {i, plan.output.correlations_with.value_or(0)};
        const TaperSpace ends(*model.geometry(), *taper, model.geometry()->coordinates.cols(pair));
        weight = taper->weight(ends.distance(0, ends, 1));
      }
      const double variance =
          (squares / static_cast<double>(runs.size())) - std::pow(correlation.value, 2);
      add_row(table, case_cells(plan, one) + Cells{i} + with_error(correlation) +
                         Cells{variance < 0 ? 0 : variance, weight * correlation.value});
    }
  }
  return table;
}

ResultTable timing_table(const Plan& plan, const std::vector<CaseResult>& results) {
  ResultTable table = case_table(
      plan, "timing", {"cycles", "cpu_seconds", "wall_seconds", "setup_seconds", "relative_time"});
  double first_per_cycle = no_value;
  for (std::size_t i = 0; i < results.size(); ++i) {
    RunResult total;
    for (const RunResult& run : results[i].runs) {
      total.cycles += run.cycles;
      total.cpu_seconds += run.cpu_seconds;
      total.wall_seconds += run.wall_seconds;
      total.setup_seconds += run.setup_seconds;
    }
    const double per_cycle =
        total.cycles > 0 ? total.cpu_seconds / static_cast<double>(total.cycles) : no_value;
    if (i == 0) first_per_cycle = per_cycle;
    add_row(table, case_cells(plan, plan.cases[i]) + Cells{total.cycles, total.cpu_seconds,
                                                           total.wall_seconds, total.setup_seconds,
                                                           per_cycle / first_per_cycle});
  }
  return table;
}

}  // namespace dasim
