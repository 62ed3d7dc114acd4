#include "core/options/values.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"

namespace dasim {
namespace {

std::string toml_string(const std::string& text) {
  std::string quoted = "\"";
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    if (code < 0x20 || code == 0x7F) {
      quoted += fmt::format("\\u{:04X}", code);
      continue;
    }
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += c;
  }
  return quoted + '"';
}

std::string toml_real(double number) {
  const std::string text = fmt::format("{}", number);
  return text.find_first_of(".en") == std::string::npos ? text + ".0" : text;
}

}  // namespace

const Value* Table::find(std::string_view key) const {
  const auto entry = std::ranges::find(entries, key, &Entry::key);
  return entry == entries.end() ? nullptr : &entry->value;
}

void Table::set(std::string_view key, Value value) {
  const auto entry = std::ranges::find(entries, key, &Entry::key);
  if (entry == entries.end()) {
    entries.push_back({std::string(key), std::move(value)});
  } else {
    entry->value = std::move(value);
  }
}

void Table::erase(std::string_view key) {
  std::erase_if(entries, [&](const Entry& entry) { return entry.key == key; });
}

std::string Table::qualified(std::string_view key) const {
  return name.empty() ? std::string(key) : fmt::format("{}.{}", name, key);
}

Table table_of(std::vector<Table::Entry> entries) {
  Table table;
  table.entries = std::move(entries);
  return table;
}

Value list_value(const arma::vec& numbers, const Origin& origin) {
  Value::List items;
  for (const double number : numbers) items.push_back({number, origin});
  return {std::move(items), origin};
}

Value matrix_value(const arma::mat& rows, const Origin& origin) {
  Value::List items;
  for (arma::uword i = 0; i < rows.n_rows; ++i) {
    items.push_back(list_value(rows.row(i).t(), origin));
  }
  return {std::move(items), origin};
}

std::optional<double> as_number(const Value& value) {
  if (const auto* real = std::get_if<double>(&value.data)) return *real;
  if (const auto* whole = std::get_if<std::int64_t>(&value.data)) {
    return static_cast<double>(*whole);
  }
  return std::nullopt;
}

std::size_t list_depth(const Value& value) {
  const auto* list = std::get_if<Value::List>(&value.data);
  if (list == nullptr) return 0;
  return list->empty() ? 1 : 1 + list_depth(list->front());
}

std::string to_toml(const Value& value) {
  if (const auto* flag = std::get_if<bool>(&value.data)) return *flag ? "true" : "false";
  if (const auto* whole = std::get_if<std::int64_t>(&value.data)) return std::to_string(*whole);
  if (const auto* real = std::get_if<double>(&value.data)) return toml_real(*real);
  if (const auto* text = std::get_if<std::string>(&value.data)) return toml_string(*text);
  std::vector<std::string> items;
  for (const Value& item : std::get<Value::List>(value.data)) items.push_back(to_toml(item));
  return fmt::format("[{}]", join(items));
}

std::string to_plain(const Value& value) {
  const auto* text = std::get_if<std::string>(&value.data);
  return text != nullptr ? *text : to_toml(value);
}

}  // namespace dasim
