#include <fmt/format.h>

#include <algorithm>

#include "core/files.hpp"
#include "core/record.hpp"
#include "core/registry.hpp"
#include "core/text.hpp"
#include "experiment/cycling/differences.hpp"
#include "experiment/cycling/last_ensembles.hpp"
#include "experiment/cycling/netcdf_states.hpp"
#include "experiment/cycling/tables.hpp"
#include "experiment/cycling/trace_parts.hpp"
#include "experiment/cycling/withheld_members.hpp"
#include "experiment/kinds.hpp"
#include "io/csv/table_file.hpp"
#include "parallel/scheduler.hpp"
#include "results/picture_tables.hpp"
#include "scores/scoring.hpp"

namespace dasim {
namespace {

std::vector<ResultTable> requested_tables(const Plan& plan,
                                          const std::vector<CaseResult>& results) {
  const bool lists_types = std::ranges::any_of(
      plan.cases, [](const Case& one) { return one.scenario->observed_types.listed; });
  std::vector<ResultTable> tables;
  for (const auto& [wanted, build] :
       {std::pair(true, &summary_table), std::pair(true, &runs_table),
        std::pair(true, &first_cycles_table), std::pair(true, &timing_table),
        std::pair(plan.output.scores.rank_histogram, &rank_histogram_table),
        std::pair(plan.output.correlations_with.has_value(), &correlations_table),
        std::pair(lists_types, &innovations_table),
        std::pair(plan.output.variables, &variables_table),
        std::pair(plan.output.variables && has_zonal_fields(plan), &zonal_table),
        std::pair(plan.output.withheld_members > 0, &withheld_members_table),
        std::pair(has_rivals(plan), &differences_table)}) {
    if (wanted) tables.push_back(build(plan, results));
  }
  if (!reads_series(plan)) return tables;
  PictureTables pictures(names_of(case_table(plan, "", {}).columns));
  for (std::size_t c = 0; c < results.size(); ++c) {
    const Scenario& scenario = *plan.cases[c].scenario;
    const RunResult& first = results[c].runs.front();
    pictures.add(case_cells(plan, plan.cases[c]), first.snapshot, first.heights,
                 scenario.forecast.model->fields(), scenario.observed_types);
  }
  std::ranges::move(pictures.tables, std::back_inserter(tables));
  return tables;
}

void tell_warnings(const Plan& plan, const std::vector<CaseResult>& results,
                   const RunControl& control) {
  Remarks told;
  const LastEnsembles ensembles(plan);
  for (std::size_t c = 0; c < results.size() && control.warn; ++c) {
    const std::string name = plan.cases[c].description();
    for (const std::string& warning : results[c].runs.front().warnings) {
      if (std::ranges::count(told.warnings, warning) == 0) {
        control.warn(fmt::format("{}, {}", name, warning));
      }
      told.warn(warning);
    }
    const std::vector<std::string> files = ensembles.files_of(plan.cases[c]);
    if (plan.output.ensemble &&
        (files.empty() || !std::filesystem::exists(control.journal->file(files[0])))) {
      control.warn(fmt::format("{} ends without members that 'output.ensemble' could write", name));
    }
  }
}

// Scores that the release which began a run defined otherwise are left empty for the whole case.
void drop_outdated_scores(const Case& one, CaseResult& result) {
  if (std::ranges::all_of(result.runs, &RunResult::scored_by_type)) return;
  const auto drop = [](FieldResult& field, Score which) {
    field.scores[which] = {};
    for (PerScore<double>& early : field.first_cycles) early[which] = no_value;
  };
  for (RunResult& run : result.runs) {
    run.types.clear();
    for (FieldResult& field : run.fields) {
      for (const Score which : innovation_scores) {
        if (one.scenario->observed_types.listed) drop(field, which);
      }
      if (!one.method->traits.ensemble) field.histograms.reset();
    }
  }
}

struct TracedResult {
  RunResult result;
  std::vector<TraceParts::Mark> marks;

  void list_parts(Record& record) { record("result", result)("marks", marks); }
};

// Every repeat of every case, as one batch of tasks.
class TracedBatch {
 public:
  TracedBatch(const Plan& plan, const RunControl& control)
      : plan_(&plan), control_(&control), traces_(requested_traces(plan)) {
    if (plan.output.states_netcdf) traces_.push_back(NetcdfStates::trace());
    for (const Case& one : plan.cases) {
      for (std::size_t repeat = 0; repeat < one.scenario->repeats; ++repeat) {
        runs_.push_back({&plan, &one, repeat});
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
                          [&](std::size_t i, const Packed& bytes) {
                            return parts_of(i).rewind(unpacked<TracedResult>(bytes).marks);
                          }};
    std::vector<CaseResult> results(plan_->cases.size());
    for (TracedResult& traced :
         run_batch(batch, *control_, [&](Task& task) { return run_one(task); })) {
      results[case_of(marks_.size())].runs.push_back(std::move(traced.result));
      marks_.push_back(std::move(traced.marks));
    }
    for (std::size_t c = 0; c < results.size(); ++c) {
      drop_outdated_scores(plan_->cases[c], results[c]);
    }
    return results;
  }

  void join_traces(const std::filesystem::path& folder) const {
    for (std::size_t t = 0; t < traces_.size(); ++t) {
      if (traces_[t].header.columns.empty()) {
        NetcdfStates states(*plan_, folder / traces_[t].file_name);
        for (const std::size_t i : writers_of(t)) {
          states.add(case_of(i), runs_[i].repeat, parts_of(i).path(t));
        }
        states.close();
      } else {
        AtomicFile whole(folder / traces_[t].file_name);
        whole.write(csv_header(traces_[t].header));
        for (const std::size_t i : writers_of(t)) whole.append_file(parts_of(i).path(t));
        whole.commit();
      }
    }
  }

 private:
  [[nodiscard]] std::size_t case_of(std::size_t run) const {
    return static_cast<std::size_t>(runs_[run].one - plan_->cases.data());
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
    const auto store_members = [&](const Method& method, double time) {
      if (run.repeat == 0) LastEnsembles(*plan_).store(*run.one, method, time, *control_->journal);
    };
    Arrival last;
    arma::mat last_forecast;
    const auto keep_forecast = [&](const Arrival& arrival, const Estimate& forecast) {
      if (plan_->output.withheld_members == 0 || !is_sample(forecast)) return;
      last = arrival;
      last_forecast = *forecast.members;
    };
    RunResult result =
        run_case(*run.one, run.repeat, plan_->output,
                 {[&](const CycleRecord& record) { parts.add(record); }, control_->cycles_done,
                  &task, persist_parts, store_members, keep_forecast});
    if (!result.failure && !last_forecast.is_empty()) {
      result.withheld_errors =
          analyze_withheld_members(*plan_, *run.one, last, last_forecast, run.repeat, task);
    }
    return {std::move(result), parts.flush()};
  }

  const Plan* plan_;
  const RunControl* control_;
  std::vector<Trace> traces_;
  std::vector<Trace::Run> runs_;
  std::vector<std::vector<TraceParts::Mark>> marks_;  // Per run and trace.
};

class CyclingKind final : public RecipeKind {
 public:
  [[nodiscard]] std::string name() const override { return "cycling"; }
  [[nodiscard]] std::string summary() const override { return "cycles of forecast and analysis"; }

  [[nodiscard]] std::size_t cycles(const Recipe& recipe, const Scenario& scenario) const override {
    constexpr std::size_t usual_cycles = 1000;
    const Settings run = recipe.section("run").settings();
    const bool twin = scenario.observations.is_twin();
    const std::size_t recorded = scenario.observations.record.size();
    if (!run.has("cycles")) return twin ? usual_cycles : recorded;
    if (!twin && run.count("cycles") > recorded) {
      run.refuse("cycles", fmt::format("is {}, but the observation file has only {}",
                                       run.count("cycles"), counted(recorded, "time")));
    }
    return run.count("cycles");
  }

  [[nodiscard]] std::vector<ResultTable> blank_tables(const Plan& plan) const override {
    for (const Case& one : plan.cases) require_members_to_withhold(plan.recipe, one);
    std::vector<CaseResult> unscored;
    unscored.reserve(plan.cases.size());
    for (const Case& one : plan.cases) {
      unscored.push_back({{RunResult{
          .fields = std::vector<FieldResult>(one.scenario->forecast.model->fields().size())}}});
    }
    std::vector<ResultTable> tables = requested_tables(plan, {});
    tables.front() = summary_table(plan, unscored);
    for (const Trace& trace : requested_traces(plan)) tables.push_back(trace.header);
    return tables;
  }

  [[nodiscard]] std::vector<std::string> other_files(const Plan& plan) const override {
    std::vector<std::string> files;
    if (plan.output.states_netcdf) files.push_back(NetcdfStates::trace().file_name);
    for (const Case& one : plan.cases) {
      std::ranges::copy(LastEnsembles(plan).files_of(one), std::back_inserter(files));
    }
    return files;
  }

  [[nodiscard]] KindResults run(const Plan& plan, const RunControl& control,
                                const std::filesystem::path& folder) const override {
    TracedBatch batch(plan, control);
    const auto results = std::make_shared<const std::vector<CaseResult>>(batch.run());
    if (folder.empty()) return {};
    batch.join_traces(folder);
    LastEnsembles(plan).collect(*control.journal, folder);
    tell_warnings(plan, *results, control);
    return {requested_tables(plan, *results),
            [results](std::size_t row, const std::string& column) {
              const std::size_t fields = results->front().runs[0].fields.size();
              if (column == "skill") return (*results)[row / fields].run_skills(row % fields);
              const auto score = std::ranges::find(score_names, column) - score_names.begin();
              if (score == score_count) return std::vector<BlockedScore>{};
              return (*results)[row / fields].run_scores(row % fields, static_cast<Score>(score));
            }};
  }
};

}  // namespace

const RecipeKind& cycling_kind() {
  static const CyclingKind kind;
  return kind;
}

}  // namespace dasim
