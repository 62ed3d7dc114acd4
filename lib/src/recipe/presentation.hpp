#pragma once

#include <span>
#include <vector>

#include "dasim/options.hpp"
#include "recipe/sections.hpp"

namespace dasim {

/// The keys of [[claim]], [[figure]] and [[table]].
const std::vector<SectionEntry>& presentation_sections();

struct FigureSpec {
  Settings settings;
  std::vector<Settings> panels;  ///< Each with the figure's keys as its defaults.
};

/// What a recipe declares about showing and judging its results.
struct Presentation {
  /// From the recipe's sections, in the order written. Throws InputError.
  explicit Presentation(std::span<const Table> sections);

  std::vector<Settings> claims;
  std::vector<FigureSpec> figures;
  std::vector<Settings> tables;
};

/// The sections of each claim, table, and figure with its panels.
std::vector<std::span<const Table>> presentation_items(std::span<const Table> sections);

/// The origin of a key, or of its section if the key is absent.
const Origin& origin_of(const Settings& settings, std::string_view key);

/// The texts of a key, or none if it is absent.
std::vector<std::string> texts_or_none(const Settings& settings, std::string_view key);

}  // namespace dasim
