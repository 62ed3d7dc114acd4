#pragma once

#include <filesystem>
#include <string>
#include <vector>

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

  /// With the versions and the machine of this process.
  [[nodiscard]] std::string text() const;
  /// Throws InputError.
  static Manifest read(const std::filesystem::path& folder);
};

}  // namespace dasim
