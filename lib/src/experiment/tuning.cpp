#include "experiment/tuning.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/options/values.hpp"
#include "experiment/cycling/loop.hpp"
#include "numerics/box_search.hpp"
#include "parallel/scheduler.hpp"
#include "recipe/tuned_values.hpp"
#include "results/case_table.hpp"
#include "scores/run_result.hpp"

namespace dasim {
namespace {

// No scored repeat has so high a number, so tuning never sees a truth that is scored.
constexpr std::uint64_t first_tuning_repeat = std::uint64_t{1} << 32U;
constexpr double spread_penalty = 10;
constexpr std::size_t most_extensions = 8;

struct Trial {
  Case one;
  CaseResult result;
  double error = no_value;  // Geometric means over the fields.
  double spread = no_value;

  [[nodiscard]] bool seeks_likelihood() const { return one.tuning.text("goal") == "likelihood"; }

  // The runs of each field that has the score. If only derived fields are observed, those of each
  // type.
  [[nodiscard]] std::vector<std::vector<BlockedScore>> parts(Score which) const {
    std::vector<std::vector<BlockedScore>> all;
    const auto is_unscored = [](const std::vector<BlockedScore>& runs) {
      return std::isnan(combine_runs(runs).value);
    };
    for (std::size_t f = 0; f < one.scenario->forecast.model->fields().size(); ++f) {
      all.push_back(result.run_scores(f, which));
    }
    if (one.scenario->observations.is_twin()) return all;
    std::erase_if(all, is_unscored);
    if (!all.empty()) return all;
    for (const PerScore<BlockedScore>& type : result.runs[0].types) all.push_back({type[which]});
    std::erase_if(all, is_unscored);
    return all;
  }

  // Without a truth, an analysis is judged by withheld observations if there are any.
  [[nodiscard]] Score error_score() const {
    const bool forecast = one.tuning.text("stage") == "forecast";
    if (one.scenario->observations.is_twin()) {
      return forecast ? Score::rmse_forecast : Score::rmse_analysis;
    }
    return forecast || parts(Score::withheld_rms).empty() ? Score::innovation_rms
                                                          : Score::withheld_rms;
  }

  void score() {
    const Score which = error_score();
    error = over_fields(which);
    if (one.scenario->observations.is_twin()) {
      spread = over_fields(which == Score::rmse_forecast ? Score::spread_forecast
                                                         : Score::spread_analysis);
    } else {
      spread =
          error / std::sqrt(over_fields(which == Score::withheld_rms ? Score::withheld_ratio
                                                                     : Score::innovation_ratio));
    }
  }

  [[nodiscard]] double over_fields(Score which) const {
    const auto all = parts(which);
    double product = all.empty() ? no_value : 1;
    for (const std::vector<BlockedScore>& runs : all) product *= combine_runs(runs).value;
    return std::pow(product, 1 / static_cast<double>(all.size()));
  }

  // How far this trial's error may lie from another's by chance, as a share of that one's. The
  // other's own margin caps it, so that a trial cannot come level by being erratic.
  [[nodiscard]] double noise_against(const Trial& other) const {
    const auto own = parts(other.error_score());
    const auto rival = other.parts(other.error_score());
    if (seeks_likelihood() || own.size() != rival.size()) return 0;
    double sum = 0;
    for (std::size_t f = 0; f < own.size(); ++f) {
      const Statistic theirs = combine_runs(rival[f]);
      sum += std::fmin(combine_runs(paired_runs(own[f], rival[f])).margin(), theirs.margin()) /
             theirs.value;
    }
    return sum / static_cast<double>(own.size());
  }

  [[nodiscard]] double spread_band() const { return one.tuning.real("spread_tolerance"); }

  [[nodiscard]] double spread_misfit() const {
    return one.tuning.text("goal") == "spread"
               ? std::max(0.0, std::abs(std::log(spread / error)) - spread_band())
               : 0;
  }

  // Any divergence is worse than any score. Among trials with no score, later divergence is better.
  [[nodiscard]] std::pair<std::size_t, double> badness() const {
    if (!std::isnan(error) && seeks_likelihood()) {
      const double likelihood = result.score(0, Score::log_likelihood).value;
      if (std::isnan(likelihood)) {
        one.tuning.refuse("goal", fmt::format("is likelihood, but {} gives none", one.label));
      }
      return {result.diverged_count(), -likelihood};
    }
    if (!std::isnan(error)) {
      return {result.diverged_count(), std::log(error) + (spread_penalty * spread_misfit())};
    }
    double survived = 0;
    for (const RunResult& run : result.runs) {
      survived += static_cast<double>(run.failure.value_or(Failure{}).cycle);
    }
    return {result.diverged_count(), -survived};
  }
};

// Recorded observations are the same in every repeat.
std::size_t repeats_per_trial(const Case& one) {
  return one.scenario->observations.is_twin() ? one.tuning.count("repeats") : 1;
}

BoxSearch search_for(const Case& one) {
  std::vector<BoxSearch::Axis> axes;
  axes.reserve(one.tuned_keys.size());
  for (const TunedKey& key : one.tuned_keys) {
    axes.push_back({key.low, key.high, key.whole, key.allowed});
  }
  return {axes, one.tuning.count("grid"), one.tuning.count("refinements"),
          one.tuning.flag("beyond_bounds") ? most_extensions : 0};
}

// The search for one case's values.
class Tuner {
 public:
  explicit Tuner(Case& one) : target_(&one), prototype_(one), search_(search_for(one)) {
    require_tunable(one);
    auto scenario = std::make_shared<Scenario>(*one.scenario);
    scenario->burn_in = scenario->trial_burn_in;
    scenario->cycles = cycles_per_trial(one);
    prototype_.scenario = scenario;
  }

  [[nodiscard]] bool is_done() const { return search_.is_done(); }

  // Adds the next round's trials, whose runs are yet to be made.
  std::span<Trial> propose() {
    const std::size_t before = trials_.size();
    for (const BoxSearch::Point& point : search_.next_batch(best())) {
      Table values;
      for (std::size_t i = 0; i < point.size(); ++i) {
        values.set(prototype_.tuned_keys[i].key, {point[i]});
      }
      Trial& trial = trials_.emplace_back(
          Trial{prototype_, {std::vector<RunResult>(repeats_per_trial(prototype_))}});
      try {
        trial.one = with_values(prototype_, values);
        require_workable(trial.one);
      } catch (const InputError& refusal) {
        // A method may refuse values that each key allows. Such a trial fails without a run.
        for (RunResult& run : trial.result.runs) run.failure = {0, refusal.what()};
      }
    }
    return std::span(trials_).subspan(before);
  }

  void conclude(Plan& plan, ResultTable& table) const {
    const std::size_t chosen = safest();
    const Trial& winner = trials_[chosen];
    target_->settings = winner.one.settings;
    const std::string name = target_->description();
    const auto warn = [&](const std::string& warning) {
      plan.warnings.push_back(fmt::format("{}: {}", plan.recipe.path.string(), warning));
    };
    for (std::size_t axis = 0; axis < target_->tuned_keys.size(); ++axis) {
      if (!search_.is_outermost(chosen, axis)) continue;
      const std::string& key = target_->tuned_keys[axis].key;
      warn(fmt::format(
          "the best {} for {} is {}, a bound of its search; {} may do better", key, name,
          as_number(*winner.one.settings.table().find(key)).value_or(no_value),
          target_->tuning.flag("beyond_bounds") ? "another range" : "'tuning.beyond_bounds'"));
    }
    if (winner.result.diverged_count() == 0 && std::isnan(winner.error) &&
        !target_->scenario->observations.is_twin()) {
      target_->tuning.refuse("cycles", "holds no observation to tune on; make it larger");
    }
    if (winner.result.diverged_count() > 0) {
      warn(fmt::format("every trial of {} diverged on some truth; try other ranges", name));
    } else if (winner.spread_misfit() > 2 * winner.spread_band()) {
      warn(fmt::format("the tuned {} has spread {:.3g} against error {:.3g}; try other ranges",
                       name, winner.spread, winner.error));
    }
    for (const Trial& trial : trials_) {
      add_row(table, case_cells(plan, *target_) + tuned_cells(plan, trial.one) +
                         Cells{trial.result.diverged_count(), trial.error, trial.spread,
                               &trial == &winner});
    }
  }

 private:
  [[nodiscard]] std::size_t best() const {
    return static_cast<std::size_t>(std::ranges::min_element(trials_, {}, &Trial::badness) -
                                    trials_.begin());
  }

  // The least error often lies at the edge of divergence, over which other truths then fall. So of
  // the trials that are level with the best, the one farthest from any that failed is taken.
  [[nodiscard]] std::size_t safest() const {
    const Trial& leader = trials_[best()];
    const auto clearance = [&](std::size_t trial) {
      double nearest = 1;  // A step of the coarse grid is far enough.
      for (std::size_t other = 0; other < trials_.size(); ++other) {
        const bool failed = trials_[other].badness().first > leader.badness().first ||
                            trials_[other].error > 2 * leader.error;
        if (failed) nearest = std::min(nearest, search_.distance(trial, other));
      }
      return nearest;
    };
    const auto rank = [&](std::size_t i) { return std::pair(-clearance(i), trials_[i].badness()); };
    std::size_t chosen = best();
    for (std::size_t i = 0; i < trials_.size() && !std::isnan(leader.error); ++i) {
      const auto [diverged, score] = trials_[i].badness();
      const bool level = diverged == leader.badness().first &&
                         score - leader.badness().second <= trials_[i].noise_against(leader);
      if (level && rank(i) < rank(chosen)) chosen = i;
    }
    return chosen;
  }

  Case* target_;
  Case prototype_;
  BoxSearch search_;
  std::vector<Trial> trials_;
};

// All cases take each round together, which keeps the threads busy.
void run_round(std::vector<Tuner>& tuners, std::size_t round, const RunControl& control) {
  std::vector<std::pair<Trial*, std::size_t>> runs;
  for (Tuner& tuner : tuners) {
    for (Trial& trial : tuner.propose()) {
      if (trial.result.failure() != nullptr) continue;
      for (std::size_t repeat = 0; repeat < trial.result.runs.size(); ++repeat) {
        runs.emplace_back(&trial, repeat);
      }
    }
  }
  const auto scenario_of = [&](std::size_t i) -> const Scenario& {
    return *runs[i].first->one.scenario;
  };
  const Batch batch{
      .name = fmt::format("tuning-{}", round),
      .count = runs.size(),
      .cycles = [&](std::size_t i) { return scenario_of(i).cycles; },
      .model = [&](std::size_t i) -> const Model& { return *scenario_of(i).forecast.model; }};
  std::vector<RunResult> results = run_batch(batch, control, [&](Task& task) {
    const auto [trial, repeat] = runs[task.number()];
    return run_case(trial->one, first_tuning_repeat + repeat,
                    {.scores = {.log_likelihood = trial->seeks_likelihood()}},
                    {{}, control.cycles_done, &task});
  });
  for (std::size_t i = 0; i < runs.size(); ++i) {
    runs[i].first->result.runs[runs[i].second] = std::move(results[i]);
  }
  for (const auto& [trial, repeat] : runs) {
    if (repeat == 0) trial->score();
  }
}

bool needs_search(const Plan& plan, const Case& one, bool retune) {
  return !one.tuned_keys.empty() && (retune || find_stored_values(plan.recipe, one) == nullptr);
}

}  // namespace

std::size_t tuning_cycles(const Plan& plan, bool retune) {
  std::size_t total = 0;
  for (const Case& one : plan.cases) {
    if (needs_search(plan, one, retune)) {
      total += search_for(one).most_points() * repeats_per_trial(one) * cycles_per_trial(one);
    }
  }
  return total;
}

ResultTable tune(Plan& plan, const RunControl& control) {
  const std::size_t planned = tuning_cycles(plan, control.retune);
  std::vector<Tuner> tuners;
  for (Case& one : plan.cases) {
    if (needs_search(plan, one, control.retune)) {
      tuners.emplace_back(one);
    } else if (!one.tuned_keys.empty()) {
      one = with_values(
          one, Settings(*find_stored_values(plan.recipe, one), tuned_options()).mapping("values"));
    }
  }
  for (std::size_t round = 0; !std::ranges::all_of(tuners, &Tuner::is_done); ++round) {
    run_round(tuners, round, control);
  }
  if (control.cycles_done != nullptr) *control.cycles_done = planned;

  ResultTable table = case_table(plan, "tuning", tuned_columns(plan));
  add_columns(table, {"repeats_diverged", "rmse", "spread", "chosen"});
  for (const Tuner& tuner : tuners) tuner.conclude(plan, table);

  plan.recipe.tuned.clear();
  for (const Case& one : plan.cases) {
    if (!one.tuned_keys.empty()) plan.recipe.tuned.push_back(stored_values_of(one));
  }
  return table;
}

}  // namespace dasim
