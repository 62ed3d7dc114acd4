#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "dasim/options.hpp"

namespace dasim {

struct Section {
  Table table;
  Options options;
};

/// A recipe with its overrides applied, checked key by key and completed with defaults.
/// A swept key still holds its list.
struct Recipe {
  std::filesystem::path path;
  std::vector<Section> shared;  ///< The top level, [model], [truth] and the other single sections.
  std::vector<Section> methods;

  [[nodiscard]] const Section& section(std::string_view name) const;
  /// The title, or else the file's name.
  [[nodiscard]] std::string title() const;
};

/// What the command line changes, in the order of application.
struct Overrides {
  bool quick = false;
  std::vector<std::string> assignments{};  ///< KEY=VALUE.
  std::optional<std::int64_t> seed{};
};

Recipe load_recipe(const std::filesystem::path& path, const Overrides& overrides = {});

/// A recipe that states every setting and gives the same tables from any folder.
std::string resolved_text(const Recipe& recipe);

}  // namespace dasim
