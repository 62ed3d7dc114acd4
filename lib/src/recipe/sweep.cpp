#include "recipe/sweep.hpp"

#include "core/options/validation.hpp"
#include "core/options/values.hpp"

namespace dasim {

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

double count_combinations(std::span<const Section> sections) {
  double count = 1;
  for (const Section& section : sections) {
    for (const std::string& key : swept_keys(section)) {
      count *= static_cast<double>(std::get<Value::List>(section.table.find(key)->data).size());
    }
  }
  return count;
}

void for_each_combination(std::span<Section> sections, const std::function<void()>& visit) {
  for (Section& section : sections) {
    const std::vector<std::string> keys = swept_keys(section);
    if (keys.empty()) continue;
    const Value sweep = *section.table.find(keys.front());
    for (const Value& value : std::get<Value::List>(sweep.data)) {
      section.table.set(keys.front(), value);
      for_each_combination(sections, visit);
    }
    section.table.set(keys.front(), sweep);
    return;
  }
  visit();
}

}  // namespace dasim
