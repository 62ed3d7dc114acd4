#include "core/options/conditions.hpp"

#include <fmt/format.h>

#include "core/options/values.hpp"

namespace dasim {

bool has_value(const Table& keys, std::string_view key, const Value& value) {
  const Value* given = keys.find(key);
  if (given == nullptr) return false;
  return as_number(value) ? as_number(*given) == as_number(value)
                          : to_toml(*given) == to_toml(value);
}

Option::Condition if_equal(const std::string& key, const Value& value) {
  return {fmt::format("{} = {}", key, to_toml(value)),
          [=](const Table& keys) { return has_value(keys, key, value); }};
}

Option::Condition unless_equal(const std::string& key, const Value& value) {
  return {fmt::format("{} other than {}", key, to_toml(value)),
          [=](const Table& keys) { return !has_value(keys, key, value); }};
}

Option::Condition either(const Option::Condition& first, const Option::Condition& second) {
  return {fmt::format("{} or {}", first.words, second.words),
          [=](const Table& keys) { return first.holds(keys) || second.holds(keys); }};
}

Option::Condition never_without(std::string words) {
  return {std::move(words), [](const Table& /*keys*/) { return false; }};
}

std::string no_effect_warning(const Table& section, const std::string& key,
                              const std::string& condition) {
  return InputError(section.find(key)->origin,
                    fmt::format("'{}' has no effect, as it needs {}; remove it",
                                section.qualified(key), condition))
      .what();
}

}  // namespace dasim
