#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "core/record.hpp"
#include "experiment/cycling/loop.hpp"
#include "experiment/kinds.hpp"
#include "experiment/scalar/scalar_problem.hpp"
#include "parallel/scheduler.hpp"
#include "results/case_table.hpp"
#include "scores/run_result.hpp"
#include "scores/time_averages.hpp"

namespace dasim {
namespace {

constexpr std::size_t highest_degree = 3;
constexpr std::size_t shown_trials = 2000;

// Bayes' rule, and then the polynomials by degree.
const std::array<MethodEntry, highest_degree + 1>& exact_estimators() {
  static const std::array<MethodEntry, highest_degree + 1> entries = {
      {{"bayes", "exact Bayes", {}, {}},
       {"linear", "exact linear", {}, {}},
       {"quadratic", "exact quadratic", {}, {}},
       {"cubic", "exact cubic", {}, {}}}};
  return entries;
}

// A row of the summary.
struct Contender {
  Case one{};
  std::optional<std::size_t> exact{};
  BlockedScore error{};
  double exact_error = no_value;
  arma::vec first_estimates{};
  std::string failure{};

  void list_parts(Record& record) {
    record("error", error)("exact_error", exact_error)("first_estimates", first_estimates)(
        "failure", failure);
  }
};

Case exact_case(Case one, std::size_t estimator) {
  std::erase_if(one.coordinates.entries,
                [&](const Table::Entry& entry) { return one.settings.has(entry.key); });
  one.method = &exact_estimators().at(estimator);
  one.label = one.method->summary;
  return one;
}

// One case of the exact Bayes estimator for each scenario, in order.
std::vector<Case> bayes_cases(const Plan& plan) {
  std::vector<Case> cases;
  std::set<const Scenario*> seen;
  for (const Case& one : plan.cases) {
    if (seen.insert(one.scenario.get()).second) cases.push_back(exact_case(one, 0));
  }
  return cases;
}

std::vector<Contender> contenders(const Plan& plan) {
  std::vector<Contender> rows;
  for (const std::size_t estimator : {1U, 2U, 3U, 0U}) {
    for (const Case& one : bayes_cases(plan)) {
      rows.push_back({exact_case(one, estimator), estimator});
    }
  }
  for (const Case& one : plan.cases) rows.push_back({one});
  return rows;
}

arma::vec estimates_of(Contender& row, const ScalarProblem& problem) {
  if (!row.exact) return problem.ensemble_estimates(row.one);
  if (*row.exact == 0) {
    row.exact_error =
        BayesEstimator(problem.prior(), problem.error_variance()).mean_squared_error();
    return problem.bayes_estimates();
  }
  const PolynomialEstimator polynomial(problem.prior(), problem.error_variance(), *row.exact);
  row.exact_error = polynomial.mean_squared_error();
  return polynomial.estimates(problem.innovations());
}

void score_trials(Contender& row) {
  const ScalarProblem problem(*row.one.scenario, std::numeric_limits<std::size_t>::max());
  try {
    const arma::vec estimates = estimates_of(row, problem);
    const arma::vec squares = arma::square(estimates - problem.truths());
    const std::size_t trials = squares.n_elem;
    row.first_estimates = estimates.head(first_cycle_count);
    row.error.value = arma::mean(squares);
    for (std::size_t b = 0; b < score_blocks; ++b) {
      row.error.blocks.push_back(arma::mean(
          squares.subvec(b * trials / score_blocks, ((b + 1) * trials / score_blocks) - 1)));
    }
  } catch (const Divergence& divergence) {
    row.failure = divergence.what();
  }
}

// Hodyss (2011): the posterior mean has the curvature T / r^2, and the variance the slope T / r,
// where T is the posterior's third moment. Both are taken by differences of fourth order.
Cells posterior_cells(const BayesEstimator& bayes, double r, double v) {
  const double h = 0.02 * std::sqrt(r);
  double curvature = 0;
  double slope = 0;
  for (const auto& [offset, first, second] : std::to_array<std::array<double, 3>>(
           {{-2, 1, -1}, {-1, -8, 16}, {0, 0, -30}, {1, 8, 16}, {2, -1, -1}})) {
    const BayesEstimator::Posterior near = bayes.given(v + (offset * h));
    curvature += second * near.mean / (12 * h * h);
    slope += first * near.variance / (12 * h);
  }
  const auto [density, mean, variance, third] = bayes.given(v);
  return {v,
          density,
          mean,
          variance,
          third,
          curvature,
          std::abs(curvature - (third / (r * r))),
          slope,
          std::abs(slope - (third / r))};
}

ResultTable posterior_table(const Plan& plan) {
  ResultTable table = case_table(
      plan, "posterior",
      {"innovation", "density", "mean", "variance", "third_moment", "curvature", "curvature_misfit",
       "variance_slope", "variance_slope_misfit", "linear", "quadratic", "cubic"});
  for (const Case& one : bayes_cases(plan)) {
    const ScalarProblem problem(*one.scenario, 0);
    const double r = problem.error_variance();
    const BayesEstimator bayes(problem.prior(), r);
    const arma::vec innovations =
        std::sqrt(problem.prior().variance + r) * arma::regspace(-40, 60) / 10;
    arma::mat polynomials(innovations.n_elem, highest_degree);
    for (std::size_t degree = 1; degree <= highest_degree; ++degree) {
      polynomials.col(degree - 1) =
          PolynomialEstimator(problem.prior(), r, degree).estimates(innovations);
    }
    for (arma::uword i = 0; i < innovations.n_elem; ++i) {
      Cells row = case_cells(plan, one) + posterior_cells(bayes, r, innovations(i));
      for (arma::uword k = 0; k < highest_degree; ++k) row.emplace_back(polynomials(i, k));
      add_row(table, row);
    }
  }
  return table;
}

ResultTable trials_table(const Plan& plan) {
  ResultTable table =
      case_table(plan, "trials", {"trial", "truth", "innovation", "posterior_mean"});
  for (const Case& one : bayes_cases(plan)) {
    const ScalarProblem problem(*one.scenario, shown_trials);
    const arma::vec means = problem.bayes_estimates();
    for (arma::uword i = 0; i < means.n_elem; ++i) {
      add_row(table, case_cells(plan, one) +
                         Cells{i + 1, problem.truths()(i), problem.innovations()(i), means(i)});
    }
  }
  return table;
}

std::vector<ResultTable> scalar_tables(const Plan& plan, const std::vector<Contender>& rows) {
  ResultTable summary =
      case_table(plan, "summary",
                 {"field", "status", "mse", "mse_se", "exact_mse", "trials", "diverged_cause"});
  ResultTable first = case_table(plan, "first_cycles", {"cycle", "estimate"});
  for (const Contender& row : rows) {
    const Cells leading = case_cells(plan, row.one);
    add_row(summary,
            leading + Cells{"all", row.failure.empty() ? "ok" : "diverged"} +
                with_error(combine_runs({&row.error, 1})) +
                Cells{row.exact_error, trials_of(*row.one.scenario).count("trials"), row.failure});
    for (arma::uword i = 0; i < row.first_estimates.n_elem; ++i) {
      add_row(first, leading + Cells{i + 1, row.first_estimates(i)});
    }
  }
  return {summary, first, posterior_table(plan), trials_table(plan)};
}

Options trial_options() {
  return {
      {.key = "skewness",
       .help =
           "of the prior, a gamma distribution; 0 makes it normal, and sqrt(8 / k) a chi-square",
       .fallback = 0.0,
       .range = between(0, 5)},
      {.key = "trials",
       .type = Type::integer,
       .help = "truths, each observed once",
       .fallback = 100000,
       .range = between(100, 1e8)},
      {.key = "draws",
       .type = Type::integer,
       .help = "ensembles that share the trials; without it, each trial has its own",
       .range = at_least(1)}};
}

// The analyses of one skewed variable, set against the exact estimators.
class ScalarKind final : public RecipeKind {
 public:
  [[nodiscard]] std::string name() const override { return "regression"; }
  [[nodiscard]] std::string summary() const override {
    return "the errors of one analysis of a skewed variable";
  }

  [[nodiscard]] std::vector<SectionEntry> sections() const override {
    return {{"regression", "The trials of a recipe of the kind regression", trial_options()}};
  }

  [[nodiscard]] bool uses(std::string_view section, std::string_view key) const override {
    if (section == "initial" || section == "observations") return key == "variance" || key == "std";
    if (section == "output") return key == "figures";
    if (section == "method") return !key.ends_with(".tune") && key != "noise_variance";
    return section != "model" && section != "truth" && section != "climatology" &&
           section != "estimate" && section != "spin_up" && section != "run" && section != "tuning";
  }

  // Nothing is ever advanced, so any model of one variable will do.
  [[nodiscard]] std::string fixed_model() const override { return "polynomial"; }

  [[nodiscard]] std::size_t cycles(const Recipe& /*recipe*/,
                                   const Scenario& /*scenario*/) const override {
    return 1;
  }

  void require_workable(const Case& one) const override {
    if (!one.method->traits.ensemble) {
      one.settings.refuse("name",
                          "must be an ensemble method in the kind regression; the exact estimators "
                          "come by themselves");
    }
    if (one.settings.text("sampling") != "random") {
      one.settings.refuse("sampling", "must be random in the kind regression");
    }
    const double ratio = one.scenario->observations.instruments.error.variances()(0) /
                         one.scenario->prior.covariance.variances()(0);
    if (ratio < 0.01 || ratio > 1e4) {
      trials_of(*one.scenario)
          .refuse("trials",
                  "needs an observation variance of 0.01 to 10000 times 'initial.variance'");
    }
  }

  [[nodiscard]] std::vector<ResultTable> blank_tables(const Plan& plan) const override {
    return scalar_tables(plan, contenders(plan));
  }

  [[nodiscard]] KindResults run(const Plan& plan, const RunControl& control,
                                const std::filesystem::path& /*folder*/) const override {
    std::vector<Contender> rows = contenders(plan);
    const Batch batch{.name = "estimator", .count = rows.size(), .cycles = [&](std::size_t i) {
                        return rows[i].exact ? 0U : 1U;
                      }};
    const std::vector<Packed> scores = run_batch_to_bytes(batch, control, [&](Task& task) {
      Contender row = rows[task.number()];
      score_trials(row);
      control.count_cycles(batch.cycles(task.number()));
      return packed(std::move(row));
    });
    for (std::size_t i = 0; i < rows.size(); ++i) scores[i].reader()(rows[i]);
    return {scalar_tables(plan, rows), [rows](std::size_t row, const std::string& column) {
              return column == "mse" ? std::vector{rows[row].error} : std::vector<BlockedScore>{};
            }};
  }
};

}  // namespace

const RecipeKind& scalar_kind() {
  static const ScalarKind kind;
  return kind;
}

}  // namespace dasim
