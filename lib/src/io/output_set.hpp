#pragma once

#include <filesystem>
#include <list>
#include <string>
#include <vector>

namespace dasim {

/// Files that are written under hidden names, and then appear together or not at all. What is still
/// hidden goes with this object. Processes with the same token use the same names.
class OutputSet {
 public:
  /// If the folder is given and does not exist yet, it appears with all its files in one step.
  explicit OutputSet(std::string token, const std::filesystem::path& folder = {});
  OutputSet(const OutputSet&) = delete;
  OutputSet& operator=(const OutputSet&) = delete;
  ~OutputSet();

  /// Where to write that file until the commit. Throws InputError, or RunError if it cannot be
  /// made.
  std::filesystem::path reserve(const std::filesystem::path& target);
  /// A name for a file that never appears, beside the first that was reserved or else among the
  /// system's temporary ones.
  std::filesystem::path scratch(const std::string& name);

  /// Earlier files of these names are all moved aside first, so that not even a crash leaves old
  /// and new ones together. They come back if the commit fails, which throws RunError.
  void commit();

  /// For a program that is about to exit: removes what any set still hides, and lets none go on.
  static void abandon_all();

 private:
  struct Entry {
    std::filesystem::path hidden;
    std::filesystem::path target;  ///< Empty for a scratch file.
  };

  void discard();

  std::string token_;
  std::filesystem::path new_folder_;
  std::vector<Entry> entries_;
};

}  // namespace dasim
