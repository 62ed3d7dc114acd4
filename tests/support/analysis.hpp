#pragma once

#include "support/netcdf.hpp"
#include "support/program.hpp"

namespace dasim::test {

/// The values as CDL lists them.
std::string listed(const arma::mat& values);
/// Three members, one below and one above these means, so each point has the variance 1 and all
/// move together. An observation with variance 1 then adds half its innovation to every mean.
std::string three_members(const arma::vec& means);

/// The command that analyzes these files with y.csv into `out`.
Words analysis_of_files(const Words& files, const std::string& out,
                        const std::string& method = "etkf");

/// An ensemble in in.nc, and what one analysis of it into out.nc gives.
class FileAnalysis {
 public:
  explicit FileAnalysis(const std::string& cdl, const std::string& kind = "classic") {
    make_netcdf(folder, "in.nc", cdl, kind);
  }

  /// Both write the observations to y.csv, whatever their format.
  // NOLINTNEXTLINE(*-nodiscard)
  Outcome run(const std::string& observations, const Words& flags = {},
              const std::string& method = "etkf") const;
  [[nodiscard]] std::string refused(const std::string& observations, const Words& flags = {},
                                    const std::string& method = "etkf") const;
  /// A column of the diagnostics of the latest run.
  [[nodiscard]] Words diagnosed(const std::string& column) const;
  /// What the members' mean predicts for the first observation.
  [[nodiscard]] double prior_at(const std::string& observations, const Words& flags = {}) const;
  /// How far the means of a variable with three members have moved.
  [[nodiscard]] arma::vec increments(const std::string& variable) const;

  Scratch folder;
};

/// A text obs_seq file with one observation of the type TEMPERATURE for each location and time.
std::string sequence_of(const std::vector<std::pair<std::string, std::string>>& locations_and_times,
                        double value);

#ifdef DASIM_HAS_MPI
/// Runs any program on ranks that share no memory, and talk through TCP on this machine.
Outcome launch(const Scratch& folder, int ranks, const Words& words, const Words& environment = {});
#endif

}  // namespace dasim::test
