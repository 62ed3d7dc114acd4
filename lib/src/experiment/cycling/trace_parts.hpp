#pragma once

#include <fstream>
#include <vector>

#include "core/digest.hpp"
#include "experiment/cycling/traces.hpp"
#include "parallel/journal.hpp"

namespace dasim {

/// One run's share of each trace, as files in the journal that grow with the cycles.
class TraceParts {
 public:
  /// How much of a file belongs to a checkpoint.
  struct Mark {
    std::uint64_t size = 0;
    Digest digest{};
  };

  /// The journal, the traces and the run's plan and case must outlive this object.
  TraceParts(const Journal& journal, const std::vector<Trace>& traces, const Trace::Run& run);

  void add(const CycleRecord& record);
  /// Writes everything to disk, and returns how far each file has got.
  std::vector<Mark> flush();
  /// Goes back to the marks. Returns false if a file does not match its mark.
  bool rewind(const std::vector<Mark>& marks);

  /// The file for this run's share of a trace. It exists only if the run wrote to it.
  [[nodiscard]] std::filesystem::path path(std::size_t trace) const;

 private:
  void require_good(std::size_t trace) const;

  const Journal* journal_;
  const std::vector<Trace>* traces_;
  Trace::Run run_;
  std::vector<Mark> marks_;
  std::vector<std::ofstream> streams_;
};

}  // namespace dasim
