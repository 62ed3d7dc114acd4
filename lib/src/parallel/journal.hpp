#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "core/packing.hpp"

namespace dasim {

/// The work of an unfinished run, as named entries in a hidden subfolder of its results. An entry
/// appears whole or not at all, and carries a format version and a checksum. Threads and ranks
/// may use different entries at once.
class Journal {
 public:
  Journal(const std::filesystem::path& results, std::function<void(const std::string&)> warn);

  /// Whether a run has begun here and not finished.
  [[nodiscard]] bool is_open() const;
  /// Continues the earlier work if `resume` is set, and else drops it. `inputs` describes all that
  /// decides the results, and `build` the program. Throws InputError rather than resume work on
  /// other inputs, or drop much work on the same inputs.
  void open(const std::string& inputs, const std::string& build, bool resume) const;
  void discard() const;
  /// Discards the journal if it holds nothing to resume from.
  void tidy() const;

  void store(const std::string& name, std::string_view bytes) const;
  /// Empty if the entry is absent or damaged. Damage also gives a warning.
  [[nodiscard]] std::optional<Packed> load(const std::string& name) const;
  void drop(const std::string& name) const;

  /// A place for a file that entries refer to.
  [[nodiscard]] std::filesystem::path file(const std::string& name) const { return folder_ / name; }
  void report_damage(const std::filesystem::path& path) const;

 private:
  [[nodiscard]] std::filesystem::path entry(const std::string& name) const;
  [[nodiscard]] bool holds(const std::string& name, const std::string& text) const;
  [[nodiscard]] double minutes_of_work() const;
  void require_resumable(const std::string& inputs) const;

  std::filesystem::path folder_;
  std::function<void(const std::string&)> warn_;
};

}  // namespace dasim
