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

  /// All three must outlive it.
  TraceParts(const Journal& journal, const std::vector<Trace>& traces, const Trace::Run& run);

  void add(const CycleRecord& record);
  /// Puts all on disk, and tells how far that is.
  std::vector<Mark> flush();
  /// Goes on from the marks, unless a file does not bear them out.
  bool rewind(const std::vector<Mark>& marks);

  /// That of a trace, if the run wrote to it.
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
