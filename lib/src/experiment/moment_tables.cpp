#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "experiment/moments.hpp"
#include "experiment/tables.hpp"

namespace dasim {
namespace {

void write_summary_row(CsvWriter& csv, const MomentErrors& errors) {
  csv.text(errors.failure.empty() ? "ok" : "diverged");
  for (const Statistic& error : {combine_runs(errors.mean), combine_runs(errors.covariance)}) {
    csv.number(error.value).number(error.standard_error);
  }
  const auto diverged = std::ranges::count_if(
      errors.mean, [](const BlockedScore& run) { return std::isnan(run.value); });
  csv.number(errors.exact_mean).number(errors.exact_covariance).number(errors.model_runs);
  csv.count(errors.mean.size())
      .count(static_cast<std::size_t>(diverged))
      .text(errors.failure)
      .end_row();
}

std::string spectrum_table(const arma::vec& eigenvalues) {
  CsvWriter csv;
  csv.text("mode").text("eigenvalue").text("share_so_far").end_row();
  const arma::vec shares = arma::cumsum(eigenvalues) / arma::accu(eigenvalues);
  for (arma::uword i = 0; i < eigenvalues.n_elem; ++i) {
    csv.count(i + 1).number(eigenvalues(i)).number(shares(i)).end_row();
  }
  return csv.take();
}

}  // namespace

std::map<std::string, std::string> moment_tables(const Experiment& experiment,
                                                 const MomentResults& results) {
  CsvWriter summary = start_header(
      experiment, {"time", "field", "status", "mean_error", "mean_error_se", "covariance_error",
                   "covariance_error_se", "exact_mean_error", "exact_covariance_error",
                   "model_runs", "repeats", "repeats_diverged", "diverged_cause"});
  CsvWriter first = start_header(experiment, {"cycle", "mean_error", "covariance_error"});
  summary.end_row();
  first.end_row();
  for (std::size_t i = 0; i < results.cases.size(); ++i) {
    const Case& one = experiment.cases[i];
    const arma::uvec steps = one.scenario->propagation.counts("steps");
    for (arma::uword t = 0; t < steps.n_elem; ++t) {
      const double time = static_cast<double>(steps(t)) * one.scenario->forecast.model->dt();
      write_summary_row(start_row(summary, experiment, one).verbatim(time_text(time)).text("all"),
                        results.cases[i][t]);
    }
    const MomentErrors& earliest = results.cases[i][0];
    start_row(first, experiment, one)
        .count(1)
        .number(earliest.mean[0].value)
        .number(earliest.covariance[0].value)
        .end_row();
  }
  return {{"summary.csv", summary.take()},
          {"first_cycles.csv", first.take()},
          {"spectrum.csv", spectrum_table(results.spectrum)}};
}

SummaryRuns moment_runs(MomentResults results) {
  return [cases = std::move(results.cases)](std::size_t row, const std::string& column) {
    const MomentErrors& errors = cases[row / cases[0].size()][row % cases[0].size()];
    if (column == "mean_error") return errors.mean;
    return column == "covariance_error" ? errors.covariance : std::vector<BlockedScore>{};
  };
}

}  // namespace dasim
