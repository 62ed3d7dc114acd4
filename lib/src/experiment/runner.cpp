#include "experiment/runner.hpp"

#include <fmt/format.h>

#include <deque>

#include "core/platform.hpp"
#include "core/threads.hpp"
#include "experiment/results_folder.hpp"
#include "experiment/tables.hpp"
#include "experiment/traces.hpp"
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
                   const ResultsFolder& folder, const RunControl& control) {
  const Trace::Run run{&experiment, &experiment.cases[task.case_number], task.repeat};
  std::deque<AtomicFile> parts;
  for (const Trace& trace : traces) parts.emplace_back(part_path(folder, trace, task));
  const auto write_rows = [&](const CycleRecord& record) {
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

}  // namespace

std::vector<CaseResult> run_experiment(const Experiment& experiment, const RecipeIdentity& identity,
                                       const std::filesystem::path& folder,
                                       const RunControl& control) {
  pin_blas_to_one_thread();
  const std::vector<ResultTable> tables = requested_tables(experiment);
  const std::vector<Trace> traces = requested_traces(experiment);
  Manifest manifest{identity, {"recipe.toml"}};
  for (const ResultTable& table : tables) manifest.files.push_back(table.file_name);
  for (const Trace& trace : traces) manifest.files.push_back(trace.file_name);
  ResultsFolder out(folder, manifest);
  write_text_file(out.staged("recipe.toml"), resolved_text(experiment.recipe));

  std::vector<CaseResult> results(experiment.cases.size());
  std::vector<Task> tasks;
  for (std::size_t i = 0; i < results.size(); ++i) {
    results[i].runs.resize(experiment.cases[i].scenario->repeats);
    for (std::size_t repeat = 0; repeat < results[i].runs.size(); ++repeat)
      tasks.push_back({i, repeat});
  }
  parallel_for(tasks.size(), control.threads, [&](std::size_t i) {
    const Task& task = tasks[i];
    results[task.case_number].runs[task.repeat] = run_task(experiment, task, traces, out, control);
  });

  for (const ResultTable& table : tables) {
    write_text_file(out.staged(table.file_name), table.build(experiment, results));
  }
  for (const Trace& trace : traces) join_parts(trace, tasks, out);
  out.commit();
  return results;
}

}  // namespace dasim
