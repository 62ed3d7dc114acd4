#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "core/text.hpp"
#include "dasim/options.hpp"

namespace dasim {

template <typename Entry>
std::vector<std::string> names_of(const std::vector<Entry>& entries) {
  std::vector<std::string> names;
  names.reserve(entries.size());
  for (const Entry& entry : entries) names.push_back(entry.name);
  return names;
}

/// The entry with that name. Otherwise throws InputError; `kind` says what was looked for.
template <typename Entry>
const Entry& find_named(const std::vector<Entry>& entries, std::string_view name,
                        std::string_view kind, const Origin& origin = {}) {
  for (const Entry& entry : entries) {
    if (entry.name == name) return entry;
  }
  throw InputError(
      origin, fmt::format("unknown {} '{}'; {}", kind, name, suggest(name, names_of(entries))));
}

template <typename Entry>
void add_named(std::vector<Entry>& entries, Entry entry, std::string_view kind) {
  if (std::ranges::count(entries, entry.name, &Entry::name) > 0) {
    throw InputError(fmt::format("there is a {} named '{}' already", kind, entry.name));
  }
  entries.push_back(std::move(entry));
}

/// The enumerator whose number is the position of the setting among the option's choices.
template <typename Enum>
Enum chosen(const Settings& settings, const Option& option) {
  return static_cast<Enum>(std::ranges::find(option.choices, settings.text(option.key)) -
                           option.choices.begin());
}

}  // namespace dasim
