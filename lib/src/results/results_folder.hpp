#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "results/manifest.hpp"

namespace dasim {

/// A folder being written. Files gather in a hidden subfolder and replace the earlier results only
/// on commit. No file is replaced or removed unless the earlier manifest lists it.
class ResultsFolder {
 public:
  /// Creates and locks the folder. Refuses if a planned file would replace someone else's.
  ResultsFolder(std::filesystem::path path, Manifest planned);
  /// Opens earlier results to add or replace these files. The others stay.
  ResultsFolder(const std::filesystem::path& path, const std::vector<std::string>& additions);
  ResultsFolder(const ResultsFolder&) = delete;
  ResultsFolder& operator=(const ResultsFolder&) = delete;
  ~ResultsFolder();

  /// Where to write a planned file, or a temporary one.
  [[nodiscard]] std::filesystem::path staged(const std::string& name) const {
    return staging_ / name;
  }
  void commit();

 private:
  // Held for as long as the process lives, so a crash leaves no stale lock.
  class Lock {
   public:
    explicit Lock(const std::filesystem::path& folder);
    Lock(const Lock&) = delete;
    Lock& operator=(const Lock&) = delete;
    ~Lock();

   private:
    int descriptor_;
  };

  std::filesystem::path path_;
  std::filesystem::path staging_;
  Lock lock_;
  Manifest planned_;
  Manifest earlier_;
};

}  // namespace dasim
