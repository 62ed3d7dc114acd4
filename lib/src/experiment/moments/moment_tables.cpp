#include <algorithm>
#include <cmath>

#include "experiment/moments/moment_errors.hpp"
#include "experiment/moments/reference_moments.hpp"
#include "results/case_table.hpp"

namespace dasim {
namespace {

Cells error_cells(const MomentErrors& errors) {
  const auto diverged = std::ranges::count_if(
      errors.mean, [](const BlockedScore& run) { return std::isnan(run.value); });
  return Cells{errors.failure.empty() ? "ok" : "diverged"} + with_error(combine_runs(errors.mean)) +
         with_error(combine_runs(errors.covariance)) +
         Cells{errors.exact_mean, errors.exact_covariance, errors.model_runs, errors.mean.size(),
               diverged,          errors.failure};
}

ResultTable spectrum_table(const arma::vec& eigenvalues) {
  ResultTable table{"spectrum"};
  add_columns(table, {"mode", "eigenvalue", "share_so_far"});
  const arma::vec shares = arma::cumsum(eigenvalues) / arma::accu(eigenvalues);
  for (arma::uword i = 0; i < eigenvalues.n_elem; ++i) {
    add_row(table, {i + 1, eigenvalues(i), shares(i)});
  }
  return table;
}

}  // namespace

std::vector<ResultTable> moment_tables(const Plan& plan, const MomentResults& results) {
  ResultTable summary =
      case_table(plan, "summary",
                 {"time", "field", "status", "mean_error", "mean_error_se", "covariance_error",
                  "covariance_error_se", "exact_mean_error", "exact_covariance_error", "model_runs",
                  "repeats", "repeats_diverged", "diverged_cause"});
  ResultTable first = case_table(plan, "first_cycles", {"cycle", "mean_error", "covariance_error"});
  for (std::size_t i = 0; i < results.cases.size(); ++i) {
    const Case& one = plan.cases[i];
    const arma::uvec steps = propagation_of(*one.scenario).counts("steps");
    for (arma::uword t = 0; t < steps.n_elem; ++t) {
      const double time = static_cast<double>(steps(t)) * one.scenario->forecast.model->dt();
      add_row(summary, case_cells(plan, one) + Cells{time_cell(time), "all"} +
                           error_cells(results.cases[i][t]));
    }
    const MomentErrors& earliest = results.cases[i][0];
    add_row(first,
            case_cells(plan, one) + Cells{1, earliest.mean[0].value, earliest.covariance[0].value});
  }
  return {summary, first, spectrum_table(results.spectrum)};
}

}  // namespace dasim
