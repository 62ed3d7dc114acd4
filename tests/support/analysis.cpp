#include "support/analysis.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace dasim::test {

std::string listed(const arma::mat& values) {
  return fmt::format("{}", fmt::join(values.begin(), values.end(), ", "));
}

std::string three_members(const arma::vec& means) {
  return listed(arma::join_rows(means - 1, means, means + 1));
}

Words analysis_of_files(const Words& files, const std::string& out, const std::string& method) {
  return Words{"analyze", "--observations", "y.csv", "--method",
               method,    "--out",          out,     "--ensemble"} +
         files;
}

Outcome FileAnalysis::run(const std::string& observations, const Words& flags,
                          const std::string& method) const {
  folder.write("y.csv", observations);
  return succeed(folder, analysis_of_files({"in.nc"}, "out.nc", method) +
                             Words{"--diagnostics", "d.csv"} + flags);
}

std::string FileAnalysis::refused(const std::string& observations, const Words& flags,
                                  const std::string& method) const {
  folder.write("y.csv", observations);
  return refusal(folder, analysis_of_files({"in.nc"}, "out.nc", method) + flags);
}

Words FileAnalysis::diagnosed(const std::string& column) const {
  Words cells;
  for (const Row& row : rows_of(folder / "d.csv")) cells.push_back(row.at(column));
  return cells;
}

double FileAnalysis::prior_at(const std::string& observations, const Words& flags) const {
  run(observations, flags);
  const std::string cell = diagnosed("prior_mean").at(0);
  return cell.empty() ? -999 : std::stod(cell);
}

arma::vec FileAnalysis::increments(const std::string& variable) const {
  const arma::vec change =
      stored_values(folder, "out.nc", variable) - stored_values(folder, "in.nc", variable);
  return arma::mean(arma::reshape(change, change.n_elem / 3, 3), 1);
}

std::string sequence_of(const std::vector<std::pair<std::string, std::string>>& locations_and_times,
                        double value) {
  const std::size_t count = locations_and_times.size();
  std::string text = fmt::format(
      "obs_sequence\nobs_type_definitions\n1\n1 TEMPERATURE\nnum_copies: 1 num_qc: 1\nnum_obs: {0} "
      "max_num_obs: {0}\nobservation\nData QC\nfirst: 1 last: {0}\n",
      count);
  for (std::size_t k = 1; k <= count; ++k) {
    const auto& [location, time] = locations_and_times[k - 1];
    text += fmt::format("OBS {}\n{}\n0\n-1 {} -1\nobdef\n{}\nkind\n1\n{}\n1.0\n", k, value,
                        k < count ? std::to_string(k + 1) : "-1", location, time);
  }
  return text;
}

#ifdef DASIM_HAS_MPI
Outcome launch(const Scratch& folder, int ranks, const Words& words, const Words& environment) {
  return run_program(folder, environment + mpi_settings() +
                                 Words{"timeout", "120", "mpirun", "-n", std::to_string(ranks)} +
                                 words);
}
#endif

}  // namespace dasim::test
