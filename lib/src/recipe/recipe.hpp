#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "dasim/options.hpp"
#include "io/toml_file.hpp"
#include "recipe/kind.hpp"

namespace dasim {

/// A key written as { tune = [low, high] }.
struct TunedKey {
  std::string key;
  double low = 0;
  double high = 0;
  bool whole = false;
  Range allowed{};  ///< How far a search may go past those bounds.
};

struct Section {
  Table table;  ///< A tuned key holds its lower bound.
  Options options;
  std::vector<TunedKey> tuned{};
  std::vector<std::string> written{};  ///< The keys that the user gave, unlike the defaults.

  /// Call this only when no key holds a sweep any more.
  [[nodiscard]] Settings settings() const { return {table, options}; }
};

/// A recipe with its overrides applied, checked key by key and completed with defaults.
/// A swept key still holds its list.
struct Recipe {
  std::filesystem::path path;
  const RecipeKind* kind = nullptr;
  std::vector<Section> shared;  ///< The top level, [model], [truth] and the other single sections.
  std::vector<Section> spin_up;
  std::vector<Section> methods;
  std::vector<Table> tuned;         ///< The [[tuned]] sections: values that earlier tuning found.
  std::vector<Table> presentation;  ///< The sections of claims, figures and tables.
  bool quick = false;
  bool assigned = false;    ///< Whether --set has changed it.
  bool overridden = false;  ///< Whether it may differ from the file in its cases.

  [[nodiscard]] const Section& section(std::string_view name) const;
  [[nodiscard]] Section& section(std::string_view name);

  /// The title, or else the file's name.
  [[nodiscard]] std::string title() const;
};

/// What the command line changes, in the order of application.
struct Overrides {
  bool quick = false;
  std::vector<std::string> assignments{};  ///< KEY=VALUE.
  std::vector<Table::Entry> entries{};     ///< The same, for values that need no parsing.
  std::optional<std::int64_t> seed{};
  std::optional<TomlFile> contents{};  ///< If given, the recipe's file is not read.
};

Recipe load_recipe(const std::filesystem::path& path, const RecipeKinds& kinds,
                   const Overrides& overrides = {});

/// A [[method]] section for the smallest ensemble of that method.
Section default_method(const std::string& name);

bool is_presentation(const Table& section);

/// A recipe that states every setting and gives the same tables from any folder.
std::string resolved_text(const Recipe& recipe);

/// The entries that differ from their defaults, sorted, with file names stripped of folders, and
/// without sets of files. The text thus stays the same when a release adds keys or the folder
/// moves.
std::string deliberate_settings(const Table& table, const Options& options,
                                std::string_view ending = ";");

}  // namespace dasim
