#include "experiment/cycling_runs.hpp"

#include <algorithm>

#include "experiment/differences.hpp"
#include "experiment/netcdf_states.hpp"
#include "experiment/schedule/scheduler.hpp"
#include "experiment/tables.hpp"
#include "experiment/trace_parts.hpp"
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

struct TracedResult {
  RunResult result;
  std::vector<TraceParts::Mark> marks;

  void persist(Archive& archive) { archive(result, marks); }
};

class CyclingRuns {
 public:
  CyclingRuns(const Experiment& experiment, const RunControl& control)
      : experiment_(&experiment), control_(&control), traces_(requested_traces(experiment)) {
    if (experiment.output.states_netcdf) traces_.push_back(NetcdfStates::trace());
    for (const Case& one : experiment.cases) {
      for (std::size_t repeat = 0; repeat < one.scenario->repeats; ++repeat) {
        runs_.push_back({&experiment, &one, repeat});
      }
    }
  }

  std::vector<CaseResult> run() {
    const Batch batch{.name = "run",
                      .count = runs_.size(),
                      .cycles = [&](std::size_t i) { return runs_[i].one->scenario->cycles; },
                      .model = [&](std::size_t i) -> const Model& {
                        return *runs_[i].one->scenario->forecast.model;
                      },
                      .is_intact =
                          [&](std::size_t i, const std::string& bytes) {
                            return parts_of(i).rewind(unpacked<TracedResult>(bytes).marks);
                          }};
    std::vector<CaseResult> results(experiment_->cases.size());
    for (TracedResult& traced :
         run_batch(batch, *control_, [&](Task& task) { return run_one(task); })) {
      results[case_of(marks_.size())].runs.push_back(std::move(traced.result));
      marks_.push_back(std::move(traced.marks));
    }
    return results;
  }

  void join_traces(const std::filesystem::path& folder) const {
    for (std::size_t t = 0; t < traces_.size(); ++t) {
      if (traces_[t].header.empty()) {
        NetcdfStates states(*experiment_, folder / traces_[t].file_name);
        for (const std::size_t i : writers_of(t)) {
          states.add(case_of(i), runs_[i].repeat, parts_of(i).path(t));
        }
        states.close();
      } else {
        AtomicFile whole(folder / traces_[t].file_name);
        whole.write(traces_[t].header);
        for (const std::size_t i : writers_of(t)) whole.append_file(parts_of(i).path(t));
        whole.commit();
      }
    }
  }

 private:
  [[nodiscard]] std::size_t case_of(std::size_t run) const {
    return static_cast<std::size_t>(runs_[run].one - experiment_->cases.data());
  }
  [[nodiscard]] TraceParts parts_of(std::size_t run) const {
    return {*control_->journal, traces_, runs_[run]};
  }

  [[nodiscard]] std::vector<std::size_t> writers_of(std::size_t trace) const {
    std::vector<std::size_t> writers;
    for (std::size_t i = 0; i < runs_.size(); ++i) {
      if (marks_[i][trace].size > 0) writers.push_back(i);
    }
    return writers;
  }

  TracedResult run_one(Task& task) const {
    const Trace::Run& run = runs_[task.number()];
    TraceParts parts = parts_of(task.number());
    const auto persist_parts = [&](Archive& archive) {
      std::vector<TraceParts::Mark> marks = parts.flush();
      archive(marks);
      return !archive.is_reading() || parts.rewind(marks);
    };
    RunResult result = run_case(*run.one, run.repeat, experiment_->output,
                                {[&](const CycleRecord& record) { parts.add(record); },
                                 control_->cycles_done, &task, persist_parts});
    return {std::move(result), parts.flush()};
  }

  const Experiment* experiment_;
  const RunControl* control_;
  std::vector<Trace> traces_;
  std::vector<Trace::Run> runs_;
  std::vector<std::vector<TraceParts::Mark>> marks_;  // Per run and trace.
};

}  // namespace

std::vector<CaseResult> run_cycling(const Experiment& experiment, const RunControl& control,
                                    const std::filesystem::path& folder) {
  CyclingRuns runs(experiment, control);
  std::vector<CaseResult> results = runs.run();
  if (folder.empty()) return results;
  for (const ResultTable& table : requested_tables(experiment)) {
    write_text_file(folder / table.file_name, table.build(experiment, results));
  }
  runs.join_traces(folder);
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

std::map<std::string, std::string> blank_cycling(const Experiment& experiment) {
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
