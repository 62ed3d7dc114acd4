#include "experiment/runner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "core/platform.hpp"
#include "core/threads.hpp"
#include "experiment/differences.hpp"
#include "experiment/moments.hpp"
#include "experiment/netcdf_states.hpp"
#include "experiment/results_folder.hpp"
#include "experiment/scalar_regression.hpp"
#include "experiment/start.hpp"
#include "experiment/tables.hpp"
#include "experiment/traces.hpp"
#include "experiment/tuned_values.hpp"
#include "experiment/tuning.hpp"
#include "io/text_file.hpp"

namespace dasim {
namespace {

struct ResultTable {
  std::string file_name;
  std::string (*build)(const Experiment&, const std::vector<CaseResult>&);
};

std::vector<ResultTable> requested_tables(const Experiment& experiment) {
  std::vector<ResultTable> tables = {{"summary.csv", summary_table},
                                     {"runs.csv", runs_table},
                                     {"first_cycles.csv", first_cycles_table},
                                     {"timing.csv", timing_table}};
  if (experiment.output.rank_histogram) tables.push_back({"ranks.csv", ranks_table});
  if (experiment.output.correlations_with) {
    tables.push_back({"correlations.csv", correlations_table});
  }
  if (experiment.output.variables) tables.push_back({"variables.csv", variables_table});
  if (has_rivals(experiment)) tables.push_back({"differences.csv", differences_table});
  return tables;
}

struct Task {
  std::size_t case_number;
  std::size_t repeat;
};

std::filesystem::path part_path(const ResultsFolder& folder, const Trace& trace, const Task& task) {
  return folder.staged(fmt::format("{}.{}.{}", trace.file_name, task.case_number, task.repeat));
}

RunResult run_task(const Experiment& experiment, const Task& task, const std::vector<Trace>& traces,
                   NetcdfStates* states, const ResultsFolder& folder, const RunControl& control) {
  const Trace::Run run{&experiment, &experiment.cases[task.case_number], task.repeat};
  std::deque<AtomicFile> parts;
  for (const Trace& trace : traces) parts.emplace_back(part_path(folder, trace, task));
  const auto write_rows = [&](const CycleRecord& record) {
    if (task.repeat >= experiment.output.trace_repeats ||
        record.number % experiment.output.trace_every != 0) {
      return;
    }
    if (states != nullptr) states->add(task.case_number, task.repeat, record);
    for (std::size_t i = 0; i < traces.size(); ++i) {
      CsvWriter csv;
      traces[i].write_rows(csv, run, record);
      parts[i].write(csv.take());
    }
  };
  RunResult result =
      run_case(*run.one, task.repeat, experiment.output, {write_rows, control.cycles_done});
  for (AtomicFile& part : parts) part.commit();
  return result;
}

void join_parts(const Trace& trace, const std::vector<Task>& tasks, const ResultsFolder& folder) {
  AtomicFile whole(folder.staged(trace.file_name));
  whole.write(trace.header);
  for (const Task& task : tasks) {
    whole.append_file(part_path(folder, trace, task));
    std::filesystem::remove(part_path(folder, trace, task));
  }
  whole.commit();
}

std::vector<CaseResult> run_cycling(const Experiment& experiment, const ResultsFolder& out,
                                    const RunControl& control) {
  const std::vector<Trace> traces = requested_traces(experiment);
  std::vector<CaseResult> results(experiment.cases.size());
  std::vector<Task> tasks;
  for (std::size_t i = 0; i < results.size(); ++i) {
    results[i].runs.resize(experiment.cases[i].scenario->repeats);
    for (std::size_t repeat = 0; repeat < results[i].runs.size(); ++repeat) {
      tasks.push_back({i, repeat});
    }
  }
  const auto states = experiment.output.states_netcdf
                          ? std::make_unique<NetcdfStates>(experiment, out.staged("states.nc"))
                          : nullptr;
  parallel_for(tasks.size(), control.threads, [&](std::size_t i) {
    const Task& task = tasks[i];
    results[task.case_number].runs[task.repeat] =
        run_task(experiment, task, traces, states.get(), out, control);
  });
  if (states) states->close();
  for (const ResultTable& table : requested_tables(experiment)) {
    write_text_file(out.staged(table.file_name), table.build(experiment, results));
  }
  for (const Trace& trace : traces) join_parts(trace, tasks, out);
  return results;
}

SummaryRuns cycling_runs(const std::vector<CaseResult>& results) {
  return [&results](std::size_t row, const std::string& column) {
    const std::size_t fields = results[0].runs[0].fields.size();
    const auto score = std::ranges::find(score_names, column) - score_names.begin();
    if (score == score_count) return std::vector<BlockedScore>{};
    return results[row / fields].run_scores(row % fields, static_cast<Score>(score));
  };
}

}  // namespace

std::vector<CaseResult> run_experiment(Experiment& experiment, const RecipeIdentity& identity,
                                       const std::filesystem::path& folder,
                                       const RunControl& control,
                                       const std::vector<DerivedTable>& derived) {
  pin_blas_to_one_thread();
  experiment.cases.front().scenario->store->threads = control.threads;
  Manifest manifest{identity, {"recipe.toml"}};
  for (const auto& [name, text] : blank_tables(experiment)) manifest.files.push_back(name);
  for (const DerivedTable& table : derived) manifest.files.push_back(table.file_name);
  if (experiment.output.states_netcdf) manifest.files.emplace_back("states.nc");
  const bool tunes = tuning_cycles(experiment, control.retune) > 0;
  if (tunes) manifest.files.insert(manifest.files.end(), {"tuning.csv", "tuned.toml"});
  ResultsFolder out(folder, manifest);

  const std::string trials = tune(experiment, control);
  if (tunes) {
    write_text_file(out.staged("tuning.csv"), trials);
    write_text_file(out.staged("tuned.toml"), tuned_text(experiment.recipe.tuned));
  }
  write_text_file(out.staged("recipe.toml"), resolved_text(experiment.recipe));

  std::vector<CaseResult> results;
  SummaryRuns runs = cycling_runs(results);
  if (experiment.recipe.kind() == RecipeKind::regression) {
    RegressionResults regression = run_regression(experiment, control);
    for (const auto& [name, text] : regression.tables) write_text_file(out.staged(name), text);
    runs = std::move(regression.runs);
  } else if (experiment.recipe.kind() == RecipeKind::moments) {
    MomentResults moments = run_moments(experiment, control);
    for (const auto& [name, text] : moment_tables(experiment, moments)) {
      write_text_file(out.staged(name), text);
    }
    runs = moment_runs(std::move(moments));
  } else {
    results = run_cycling(experiment, out, control);
  }
  for (const DerivedTable& table : derived) {
    write_text_file(out.staged(table.file_name), table.build(runs, out.staged("")));
  }
  out.commit();
  return results;
}

std::map<std::string, std::string> blank_tables(const Experiment& experiment) {
  if (experiment.recipe.kind() == RecipeKind::regression) return blank_regression(experiment);
  if (experiment.recipe.kind() == RecipeKind::moments) {
    return moment_tables(experiment, blank_moments(experiment));
  }
  std::vector<CaseResult> blank;
  blank.reserve(experiment.cases.size());
  for (const Case& one : experiment.cases) {
    blank.push_back({{RunResult{
        .fields = std::vector<FieldResult>(one.scenario->forecast.model->fields().size())}}});
  }
  std::map<std::string, std::string> texts;
  for (const ResultTable& table : requested_tables(experiment)) {
    texts[table.file_name] = table.build(experiment, {});
  }
  for (const Trace& trace : requested_traces(experiment)) texts[trace.file_name] = trace.header;
  texts["summary.csv"] = summary_table(experiment, blank);
  return texts;
}

}  // namespace dasim
