#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "dasim/options.hpp"

namespace dasim {

/// Which recipe a results folder holds. The family is empty unless the recipe is a shipped one.
struct RecipeIdentity {
  std::string family{};
  std::string name{};
  bool quick = false;
};

/// What manifest.toml says of its folder.
struct Manifest {
  static constexpr const char* file_name = "manifest.toml";

  RecipeIdentity recipe{};
  std::vector<std::string> files{};  ///< Those that dasim wrote, and so may replace.

  Table provenance = this_process();  ///< The versions and the machine that computed the results.

  static Table this_process();
  [[nodiscard]] std::string text() const;
  /// Throws InputError.
  static Manifest read(const std::filesystem::path& folder);
};

/// The folder itself if it holds results, else those below it that do. Throws InputError if none
/// does.
std::vector<std::filesystem::path> result_folders(const std::filesystem::path& root);

}  // namespace dasim
