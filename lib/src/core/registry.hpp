#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <list>
#include <mutex>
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

/// A model or method that can be named for as long as this object lives. Unlike a registered one,
/// it may come and go while other threads run. If its name is taken, it gets a number.
template <typename Entry>
class Guest {
 public:
  Guest(Entry entry, const std::vector<Entry>& registered) {
    const std::scoped_lock lock(book().mutex);
    const std::string wanted = entry.name;
    for (int twin = 2; std::ranges::count(registered, entry.name, &Entry::name) +
                           std::ranges::count(book().entries, entry.name, &Entry::name) >
                       0;
         ++twin) {
      entry.name = fmt::format("{}-{}", wanted, twin);
    }
    place_ = book().entries.insert(book().entries.end(), std::move(entry));
  }
  Guest(const Guest&) = delete;
  Guest& operator=(const Guest&) = delete;
  ~Guest() {
    std::list<Entry> leaving;  // Destroyed after the lock, since its functions may take others.
    const std::scoped_lock lock(book().mutex);
    leaving.splice(leaving.end(), book().entries, place_);
  }

  [[nodiscard]] const std::string& name() const { return place_->name; }

  /// Null if no guest has the name.
  static const Entry* find(std::string_view name) {
    const std::scoped_lock lock(book().mutex);
    const auto entry = std::ranges::find(book().entries, name, &Entry::name);
    return entry != book().entries.end() ? &*entry : nullptr;
  }

 private:
  struct Book {
    std::mutex mutex;
    std::list<Entry> entries;
  };
  static Book& book() {
    static Book only;
    return only;
  }

  std::list<Entry>::iterator place_;
};

/// As find_named, for the models or the methods, with their guests.
template <typename Entry>
const Entry& find_registered(const std::vector<Entry>& entries, std::string_view name,
                             std::string_view kind, const Origin& origin = {}) {
  const Entry* guest = Guest<Entry>::find(name);
  return guest != nullptr ? *guest : find_named(entries, name, kind, origin);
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
