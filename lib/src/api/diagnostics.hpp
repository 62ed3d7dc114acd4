#pragma once

#include <filesystem>

#include "io/obs_seq/obs_seq.hpp"
#include "offline/analysis.hpp"

namespace dasim {

/// The files of `--diagnostics`: CSV, or DART's obs_seq.final for a name that says so.
class DiagnosticsFiles {
 public:
  /// Throws InputError if an obs_seq.final is asked of observations that cannot give one.
  DiagnosticsFiles(const std::vector<std::filesystem::path>& names,
                   const std::vector<std::filesystem::path>& observations);

  /// There is a path for each of the names.
  void write(const std::vector<std::filesystem::path>& paths,
             const std::vector<ObservationRecord>& records, const AnalysisDetails& details,
             const EnsembleStore& store) const;

 private:
  std::vector<bool> for_dart_;
  std::vector<ObsSeq> sequences_;
};

}  // namespace dasim
