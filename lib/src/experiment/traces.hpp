#pragma once

#include <string>
#include <vector>

#include "experiment/cycling.hpp"
#include "io/csv_writer.hpp"

namespace dasim {

/// A table with rows for every cycle. Each run streams its rows to a part on disk, and the parts
/// are joined in order afterwards, so neither memory nor the bytes depend on the schedule.
struct Trace {
  /// What a row needs to know besides the cycle.
  struct Run {
    const Experiment* experiment;
    const Case* one;
    std::size_t repeat;
  };

  std::string file_name;
  std::string header;
  void (*write_rows)(CsvWriter& csv, const Run& run, const CycleRecord& record);
};

/// Those that the recipe asks for.
std::vector<Trace> requested_traces(const Experiment& experiment);

}  // namespace dasim
