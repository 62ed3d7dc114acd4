#include "core/options/validation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/options/values.hpp"
#include "core/text.hpp"

namespace dasim {
namespace {

struct Shape {
  Type element;
  std::size_t depth;
  const char* words;
};

Shape shape_of(Type type) {
  switch (type) {
    case Type::flag:
      return {Type::flag, 0, "true or false"};
    case Type::integer:
      return {Type::integer, 0, "a whole number"};
    case Type::real:
      return {Type::real, 0, "a number"};
    case Type::text:
      return {Type::text, 0, "text"};
    case Type::path:
      return {Type::text, 0, "a file name"};
    case Type::paths:
      return {Type::text, 1, "a file name, a pattern such as obs/*.csv, or a list of them"};
    case Type::integers:
      return {Type::integer, 1, "a list of whole numbers"};
    case Type::reals:
      return {Type::real, 1, "a list of numbers"};
    case Type::texts:
      return {Type::text, 1, "a list of names"};
    case Type::matrix:
      return {Type::real, 2, "a list of rows"};
    case Type::covariance:
      return {Type::real, 2, "a list of rows, or the diagonal"};
    case Type::mapping:
      return {Type::mapping, 0, "a table of keys and values"};
    case Type::bounds:
      return {Type::real, 0, "a number, a list with one per variable, or a table by name"};
    case Type::time:
      return {Type::time, 0, "a number, or a date or duration"};
  }
  throw std::logic_error("unknown option type");
}

// Checks one key's value, and brings numbers to the declared type: 8 for 8.0 and the reverse.
class ValueChecker {
 public:
  ValueChecker(const Option& option, std::string name)
      : option_(&option), name_(std::move(name)), shape_(shape_of(option.type)) {}

  void check(Value& value) const {
    if (!is_sweep(value, *option_)) {
      check_single(value);
      return;
    }
    auto& cases = std::get<Value::List>(value.data);
    if (cases.empty()) refuse(value, "is an empty list; give at least one value");
    std::vector<std::string> seen;
    for (Value& one : cases) {
      check_single(one);
      seen.push_back(to_toml(one));
    }
    std::ranges::sort(seen);
    if (const auto twin = std::ranges::adjacent_find(seen); twin != seen.end()) {
      refuse(value, fmt::format("lists {} twice; a sweep takes each value once", *twin));
    }
  }

 private:
  void check_single(Value& value) const {
    if (shape_.depth == 1 && list_depth(value) == 0) value.data = Value::List{value};
    const bool diagonal = option_->type == Type::covariance && list_depth(value) == 1;
    const bool by_index = option_->type == Type::bounds && list_depth(value) == 1;
    check_nested(value, diagonal || by_index ? 1 : shape_.depth);
  }

  void check_nested(Value& value, std::size_t depth) const {
    if (depth == 0) {
      check_element(value);
      return;
    }
    auto* list = std::get_if<Value::List>(&value.data);
    if (list == nullptr || (list->empty() && shape_.element != Type::text)) refuse_value(value);
    for (Value& item : *list) {
      check_nested(item, depth - 1);
      if (depth == 2 && length(item) != length(list->front())) {
        refuse(item, "has rows of different lengths");
      }
    }
  }

  void check_element(Value& value) const {
    if (shape_.element == Type::mapping) refuse_value(value);
    if (shape_.element == Type::flag) {
      if (!std::holds_alternative<bool>(value.data)) refuse_value(value);
    } else if (shape_.element == Type::text ||
               (shape_.element == Type::time && !as_number(value))) {
      check_text(value);
    } else {
      check_number(value);
    }
  }

  void check_text(const Value& value) const {
    const auto* text = std::get_if<std::string>(&value.data);
    if (text == nullptr) refuse_value(value);
    const auto& choices = option_->choices;
    if (!choices.empty() && std::ranges::find(choices, *text) == choices.end()) {
      refuse(value, fmt::format("cannot be '{}'; {}", *text, suggest(*text, choices)));
    }
  }

  void check_number(Value& value) const {
    const double number = as_number(value).value_or(std::nan(""));
    const Range& range = option_->range;
    if (std::isnan(number) || (std::isinf(number) && option_->type != Type::bounds) ||
        number < range.low || number > range.high || (range.excludes_low && number == range.low)) {
      refuse_value(value);
    }
    if (shape_.element != Type::integer) {
      value.data = number;
    } else if (std::holds_alternative<double>(value.data)) {
      if (number != std::floor(number) || std::abs(number) > 0x1p53) refuse_value(value);
      value.data = static_cast<std::int64_t>(number);
    }
  }

  static std::size_t length(const Value& row) { return std::get<Value::List>(row.data).size(); }

  [[noreturn]] void refuse_value(const Value& value) const {
    const bool matrix_meant = !option_->group.empty() && shape_.depth == 0 &&
                              name_.ends_with("variance") && list_depth(value) > 0;
    refuse(value,
           fmt::format("must be {}, not {}{}", describe_values(*option_), to_toml(value),
                       matrix_meant ? "; a matrix goes under the key for a covariance" : ""));
  }

  [[noreturn]] void refuse(const Value& value, const std::string& reason) const {
    throw InputError(value.origin, fmt::format("'{}' {}", name_, reason));
  }

  const Option* option_;
  std::string name_;
  Shape shape_;
};

// The other key of the option's group that the table holds, if any.
const Option* given_alternative(const Table& table, const Options& options, const Option& option) {
  if (option.group.empty()) return nullptr;
  const auto other = std::ranges::find_if(options, [&](const Option& candidate) {
    return candidate.group == option.group && candidate.key != option.key &&
           table.find(candidate.key) != nullptr;
  });
  return other == options.end() ? nullptr : &*other;
}

// Why the option cannot be used with the table's other keys. Empty if it can.
std::string obstacle(const Table& table, const Options& options, const Option& option) {
  if (!option.needs.empty() && table.find(option.needs) == nullptr) {
    return fmt::format("applies only together with '{}'; add that or remove this", option.needs);
  }
  if (!option.unless.empty() && table.find(option.unless) != nullptr) {
    return fmt::format("does not apply together with '{}'; remove one", option.unless);
  }
  if (const Option* other = given_alternative(table, options, option)) {
    return fmt::format("and '{}' are alternatives; keep one", other->key);
  }
  return {};
}

[[noreturn]] void refuse_unknown(const Table& table, const Options& options,
                                 const Table::Entry& entry) {
  if (entry.key.ends_with(".tune")) {
    throw InputError(entry.value.origin,
                     fmt::format("'{}': only a numeric key of a [[method]] can be tuned",
                                 table.qualified(entry.key)));
  }
  std::vector<std::string> keys;
  keys.reserve(options.size());
  for (const Option& option : options) keys.push_back(option.key);
  throw InputError(
      entry.value.origin,
      fmt::format("unknown key '{}'; {}", table.qualified(entry.key), suggest(entry.key, keys)));
}

}  // namespace

const Option* find_option(const Options& options, std::string_view key) {
  const auto option = std::ranges::find(options, key, &Option::key);
  return option == options.end() ? nullptr : &*option;
}

bool is_sweep(const Value& value, const Option& option) {
  return option.sweepable && list_depth(value) > shape_of(option.type).depth;
}

Table validate(Table table, const Options& options) {
  for (Table::Entry& entry : table.entries) {
    const Option* option = find_option(options, entry.key);
    const Option* parent = find_option(options, entry.key.substr(0, entry.key.find('.')));
    if (option == nullptr && parent != nullptr &&
        (parent->type == Type::mapping || parent->type == Type::bounds)) {
      continue;
    }
    if (option == nullptr) refuse_unknown(table, options, entry);
    ValueChecker(*option, table.qualified(entry.key)).check(entry.value);
  }
  for (const Option& option : options) {
    const std::string name = table.qualified(option.key);
    const std::string reason = obstacle(table, options, option);
    if (const Value* given = table.find(option.key)) {
      if (!reason.empty()) throw InputError(given->origin, fmt::format("'{}' {}", name, reason));
    } else if (reason.empty() && option.required) {
      throw InputError(table.origin, fmt::format("'{}' is missing; give {} ({})", name,
                                                 describe_values(option), option.help));
    } else if (reason.empty() && option.fallback) {
      Value fallback{*option.fallback, table.origin};
      ValueChecker(option, name).check(fallback);
      table.set(option.key, std::move(fallback));
    }
  }
  return table;
}

void override_key(Table& table, const Options& options, std::string_view key, Value value) {
  if (const Option* option = find_option(options, key)) {
    if (const Option* other = given_alternative(table, options, *option)) table.erase(other->key);
  }
  table.set(key, std::move(value));
}

std::string describe_values(const Option& option) {
  if (!option.choices.empty()) {
    return (option.type == Type::texts ? "any of " : "one of ") + join(option.choices);
  }
  std::string words = shape_of(option.type).words;
  const Range& range = option.range;
  if (std::isfinite(range.high)) {
    return fmt::format("{} from {} to {}", words, range.low, range.high);
  }
  if (range.excludes_low) return fmt::format("{} above {}", words, range.low);
  if (std::isfinite(range.low)) return fmt::format("{} from {} up", words, range.low);
  return words;
}

}  // namespace dasim
