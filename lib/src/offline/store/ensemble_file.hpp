#pragma once

#include "offline/store/ensemble_store.hpp"
#include "offline/store/member_files.hpp"

namespace dasim {

/// An ensemble in files, and the way to write others in the same layout.
class EnsembleFile {
 public:
  /// Recognizes the format from the file's content. Throws InputError.
  static std::unique_ptr<EnsembleFile> open(const EnsembleSource& source);
  virtual ~EnsembleFile() = default;

  [[nodiscard]] virtual EnsembleStore& store() = 0;
  /// The files that `--out` stands for. Throws InputError if the name does not suit the layout.
  [[nodiscard]] virtual std::vector<std::filesystem::path> outputs(
      const std::filesystem::path& out) const = 0;
  /// The names that such files have within a folder of their own.
  [[nodiscard]] virtual std::vector<std::filesystem::path> names() const = 0;
  /// Writes to these paths, one for each of the outputs. `history` says what made them.
  [[nodiscard]] virtual std::unique_ptr<EnsembleSink> sink(std::vector<std::filesystem::path> paths,
                                                           const std::string& history,
                                                           const Team& team,
                                                           OutputSet& files) const = 0;
};

}  // namespace dasim
