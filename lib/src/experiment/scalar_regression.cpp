#include "experiment/scalar_regression.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "experiment/cycling.hpp"
#include "experiment/scalar_problem.hpp"
#include "experiment/schedule/scheduler.hpp"
#include "experiment/tables.hpp"
#include "experiment/time_averages.hpp"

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

  void persist(Archive& archive) { archive(error, exact_error, first_estimates, failure); }
};

Case exact_case(Case one, std::size_t estimator) {
  std::erase_if(one.coordinates.entries,
                [&](const Table::Entry& entry) { return one.settings.has(entry.key); });
  one.method = &exact_estimators().at(estimator);
  one.label = one.method->summary;
  return one;
}

// One for each scenario, in order.
std::vector<Case> bayes_cases(const Experiment& experiment) {
  std::vector<Case> cases;
  std::set<const Scenario*> seen;
  for (const Case& one : experiment.cases) {
    if (seen.insert(one.scenario.get()).second) cases.push_back(exact_case(one, 0));
  }
  return cases;
}

std::vector<Contender> contenders(const Experiment& experiment) {
  std::vector<Contender> rows;
  for (const std::size_t estimator : {1U, 2U, 3U, 0U}) {
    for (const Case& one : bayes_cases(experiment)) {
      rows.push_back({exact_case(one, estimator), estimator});
    }
  }
  for (const Case& one : experiment.cases) rows.push_back({one});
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
void write_posterior(CsvWriter& csv, const BayesEstimator& bayes, double r, double v) {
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
  csv.number(v).number(density).number(mean).number(variance).number(third);
  csv.number(curvature).number(std::abs(curvature - (third / (r * r))));
  csv.number(slope).number(std::abs(slope - (third / r)));
}

std::string posterior_table(const Experiment& experiment) {
  CsvWriter csv =
      start_header(experiment, {"innovation", "density", "mean", "variance", "third_moment",
                                "curvature", "curvature_misfit", "variance_slope",
                                "variance_slope_misfit", "linear", "quadratic", "cubic"});
  csv.end_row();
  for (const Case& one : bayes_cases(experiment)) {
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
      write_posterior(start_row(csv, experiment, one), bayes, r, innovations(i));
      for (arma::uword k = 0; k < highest_degree; ++k) csv.number(polynomials(i, k));
      csv.end_row();
    }
  }
  return csv.take();
}

std::string trials_table(const Experiment& experiment) {
  CsvWriter csv = start_header(experiment, {"trial", "truth", "innovation", "posterior_mean"});
  csv.end_row();
  for (const Case& one : bayes_cases(experiment)) {
    const ScalarProblem problem(*one.scenario, shown_trials);
    const arma::vec means = problem.bayes_estimates();
    for (arma::uword i = 0; i < means.n_elem; ++i) {
      start_row(csv, experiment, one).count(i + 1).number(problem.truths()(i));
      csv.number(problem.innovations()(i)).number(means(i)).end_row();
    }
  }
  return csv.take();
}

std::map<std::string, std::string> regression_tables(const Experiment& experiment,
                                                     const std::vector<Contender>& rows) {
  CsvWriter summary = start_header(
      experiment, {"field", "status", "mse", "mse_se", "exact_mse", "trials", "diverged_cause"});
  CsvWriter first = start_header(experiment, {"cycle", "estimate"});
  summary.end_row();
  first.end_row();
  for (const Contender& row : rows) {
    const Statistic error = combine_runs({&row.error, 1});
    start_row(summary, experiment, row.one)
        .text("all")
        .text(row.failure.empty() ? "ok" : "diverged");
    summary.number(error.value).number(error.standard_error).number(row.exact_error);
    summary.count(row.one.scenario->regression.count("trials")).text(row.failure).end_row();
    for (arma::uword i = 0; i < row.first_estimates.n_elem; ++i) {
      start_row(first, experiment, row.one).count(i + 1).number(row.first_estimates(i)).end_row();
    }
  }
  return {{"summary.csv", summary.take()},
          {"first_cycles.csv", first.take()},
          {"posterior.csv", posterior_table(experiment)},
          {"trials.csv", trials_table(experiment)}};
}

}  // namespace

RegressionResults run_regression(const Experiment& experiment, const RunControl& control) {
  std::vector<Contender> rows = contenders(experiment);
  const Batch batch{.name = "estimator", .count = rows.size(), .cycles = [&](std::size_t i) {
                      return rows[i].exact ? 0U : 1U;
                    }};
  const std::vector<std::string> scores = run_batch_to_bytes(batch, control, [&](Task& task) {
    Contender row = rows[task.number()];
    score_trials(row);
    control.count_cycles(batch.cycles(task.number()));
    return packed(std::move(row));
  });
  for (std::size_t i = 0; i < rows.size(); ++i) Archive{scores[i]}(rows[i]);
  return {regression_tables(experiment, rows), [rows](std::size_t row, const std::string& column) {
            return column == "mse" ? std::vector{rows[row].error} : std::vector<BlockedScore>{};
          }};
}

std::map<std::string, std::string> blank_regression(const Experiment& experiment) {
  return regression_tables(experiment, contenders(experiment));
}

}  // namespace dasim
