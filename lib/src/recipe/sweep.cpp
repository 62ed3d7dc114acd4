#include "recipe/sweep.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <set>
#include "core/options/validation.hpp"
#include "core/options/values.hpp"
#include "core/text.hpp"
#include "dasim/error.hpp"

namespace dasim {

namespace {

struct Sweep {
  std::size_t section;
  std::string key;
  Value list;

  [[nodiscard]] const Value::List& values() const { return std::get<Value::List>(list.data); }
};

std::vector<std::string> texts_in(const Value& value) {
  const auto* list = std::get_if<Value::List>(&value.data);
  std::vector<std::string> texts;
  for (const Value& one : list != nullptr ? *list : Value::List{value}) {
    texts.push_back(to_plain(one));
  }
  return texts;
}

// The sweeps of a group go in step. Only those that `sweep_together` names share one.
std::vector<std::vector<Sweep>> sweep_groups(std::span<const Section> sections) {
  const Value* named = sections.front().table.find("sweep_together");
  const std::vector<std::string> together =
      named != nullptr ? texts_in(*named) : std::vector<std::string>{};
  std::vector<std::string> known;
  std::vector<std::vector<Sweep>> groups;
  std::optional<std::size_t> joint;
  for (std::size_t number = 0; number < sections.size(); ++number) {
    const Table& table = sections[number].table;
    for (const Table::Entry& entry : table.entries) known.push_back(table.qualified(entry.key));
    for (const std::string& key : swept_keys(sections[number])) {
      const bool joins = std::ranges::count(together, table.qualified(key)) > 0;
      if (!joins || !joint) groups.emplace_back();
      if (joins && !joint) joint = groups.size() - 1;
      std::vector<Sweep>& group = groups[joins ? joint.value_or(0) : groups.size() - 1];
      group.push_back({number, key, *table.find(key)});
      if (group.back().values().size() == group.front().values().size()) continue;
      throw InputError(
          table.find(key)->origin,
          fmt::format("'{}' has {} values, but 'sweep_together' puts it in step with a list of {}",
                      table.qualified(key), group.back().values().size(),
                      group.front().values().size()));
    }
  }
  for (const std::string& key : together) {
    if (std::ranges::count(known, key) > 0) continue;
    throw InputError(
        named->origin,
        fmt::format("'sweep_together' names '{}', which no section besides the methods has; {}",
                    key, suggest(key, known)));
  }
  return groups;
}

void visit_combinations(std::span<Section> sections, std::span<const std::vector<Sweep>> groups,
                        const std::function<void()>& visit) {
  if (groups.empty()) {
    visit();
    return;
  }
  for (std::size_t i = 0; i < groups.front().front().values().size(); ++i) {
    for (const Sweep& sweep : groups.front()) {
      sections[sweep.section].table.set(sweep.key, sweep.values()[i]);
    }
    visit_combinations(sections, groups.subspan(1), visit);
  }
  for (const Sweep& sweep : groups.front()) {
    sections[sweep.section].table.set(sweep.key, sweep.list);
  }
}

}  // namespace

std::vector<std::string> swept_keys(const Section& section) {
  std::vector<std::string> keys;
  for (const auto& [key, value] : section.table.entries) {
    const Option* option = find_option(section.options, key);  // Null for a key within a mapping.
    const Option* parent = find_option(section.options, key.substr(0, key.find('.')));
    if (parent != nullptr && !parent->sweepable) continue;
    if (option != nullptr ? is_sweep(value, *option)
                          : list_depth(value) > 0 && !std::get<Value::List>(value.data).empty()) {
      keys.push_back(key);
    }
  }
  return keys;
}

std::vector<std::string> telling_keys(std::span<const Section> sections) {
  std::vector<std::string> keys;
  for (const std::vector<Sweep>& group : sweep_groups(sections)) {
    for (const Sweep& sweep : group) {
      keys.push_back(sections[sweep.section].table.qualified(sweep.key));
      std::set<std::string> values;
      for (const Value& value : sweep.values()) values.insert(to_plain(value));
      if (values.size() == sweep.values().size()) break;
    }
  }
  return keys;
}

double count_combinations(std::span<const Section> sections) {
  double count = 1;
  for (const std::vector<Sweep>& group : sweep_groups(sections)) {
    count *= static_cast<double>(group.front().values().size());
  }
  return count;
}

void for_each_combination(std::span<Section> sections, const std::function<void()>& visit) {
  visit_combinations(sections, sweep_groups(sections), visit);
}

}  // namespace dasim
