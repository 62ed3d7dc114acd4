#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "dasim/ensemble.hpp"

namespace dasim {

/// Where an ensemble is: in one CSV or netCDF file, or in one netCDF file per member.
struct EnsembleSource {
  std::vector<std::filesystem::path> files{};
  std::vector<std::string> variables{};  ///< If empty, all that look like a state.
  std::string member_dimension{};        ///< If empty, the usual names are tried.
};

/// An ensemble that was read, and can be written in the same layout.
class EnsembleFile : public Ensemble {
 public:
  /// Recognizes the format from the file's content. Throws InputError.
  static std::unique_ptr<EnsembleFile> open(const EnsembleSource& source);
  virtual ~EnsembleFile() = default;

  /// The files that `write` makes. Throws InputError if the name does not suit the layout.
  [[nodiscard]] virtual std::vector<std::filesystem::path> outputs(
      const std::filesystem::path& out) const = 0;
  /// Returns how many values had to be clipped to what their variable can store.
  [[nodiscard]] virtual std::size_t write(const std::filesystem::path& out) const = 0;
};

}  // namespace dasim
