#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "dasim/options.hpp"

namespace dasim {

/// A TOML file in the order written. Tables within a section become dotted keys.
struct TomlFile {
  Table top;  ///< The keys before any section.
  /// Every [section], and every element of a [[section]] under the same name. An element of
  /// [[section.part]] follows its section.
  std::vector<Table> sections;
};

TomlFile read_toml_file(const std::filesystem::path& path);

/// Reads KEY=VALUE from a command line. A value that is not valid TOML is taken as text, and a
/// table gives an entry for each of its keys.
std::vector<Table::Entry> parse_assignment(std::string_view assignment);

/// One "key = value" line for each entry.
std::string to_toml_lines(const Table& table);
/// The same lines under the heading [[name]], after an empty line.
std::string to_toml_element(const Table& table);

}  // namespace dasim
