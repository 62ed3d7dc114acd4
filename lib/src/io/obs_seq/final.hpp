#pragma once

#include <filesystem>
#include <vector>

#include "core/files.hpp"
#include "io/obs_seq/obs_seq.hpp"

namespace dasim {

/// Throws InputError unless the sequences can be written as one.
void require_mergeable(const std::vector<ObsSeq>& sequences);

/// Writes what DART's filter calls obs_seq.final, as text: the sequences in order of time, with the
/// mean, the spread and the members before and after the analysis, and DART's quality flag. The
/// outcome has a row for each of their observations in turn.
void write_final_sequence(AtomicFile& file, const std::vector<ObsSeq>& sequences,
                          const AnalysisOutcome& outcome);

}  // namespace dasim
