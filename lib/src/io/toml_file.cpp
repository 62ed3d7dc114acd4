#include "io/toml_file.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <charconv>

#include "core/text.hpp"
#include "core/values.hpp"
#include "io/text_file.hpp"

namespace dasim {
namespace {

class Converter {
 public:
  Converter(std::string source, bool with_lines)
      : source_(std::move(source)), with_lines_(with_lines) {}

  [[nodiscard]] Origin origin(const toml::node& node) const {
    return {source_, with_lines_ ? node.source().begin.line : 0};
  }

  [[nodiscard]] Value value(const toml::node& node) const {
    if (const auto* flag = node.as_boolean()) return {flag->get(), origin(node)};
    if (const auto* whole = node.as_integer()) return {whole->get(), origin(node)};
    if (const auto* real = node.as_floating_point()) return {real->get(), origin(node)};
    if (const auto* text = node.as_string()) return {text->get(), origin(node)};
    const auto* array = node.as_array();
    if (array == nullptr) {
      throw InputError(origin(node), "only numbers, text, true, false and lists can stand here");
    }
    Value::List items;
    for (const toml::node& item : *array) items.push_back(value(item));
    return {std::move(items), origin(node)};
  }

  [[nodiscard]] Table section(std::string_view name, const toml::table& source) const {
    Table table{std::string(name), origin(source), {}};
    flatten(source, "", table);
    sort_by_line(table);
    return table;
  }

  // toml++ keeps keys in alphabetical order.
  static void sort_by_line(Table& table) {
    std::ranges::stable_sort(table.entries, {},
                             [](const Table::Entry& entry) { return entry.value.origin.line; });
  }

 private:
  void flatten(const toml::table& source, const std::string& prefix, Table& table) const {
    for (const auto& [key, node] : source) {
      const std::string name = prefix + std::string(key.str());
      if (const auto* nested = node.as_table()) {
        flatten(*nested, name + ".", table);
      } else {
        table.entries.push_back({name, value(node)});
      }
    }
  }

  std::string source_;
  bool with_lines_;
};

Value parse_argument(std::string_view text, const Origin& origin) {
  try {
    const toml::table parsed = toml::parse(fmt::format("value = {}", text));
    if (parsed.size() == 1) return Converter(origin.source, false).value(*parsed.get("value"));
  } catch (const toml::parse_error& error) {
    if (text.starts_with('[')) throw InputError(origin, std::string(error.description()));
  }
  // TOML has no ".5" or "5.", but a command line does.
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error == std::errc() && end == text.data() + text.size()) return {number, origin};
  return {std::string(text), origin};
}

}  // namespace

TomlFile read_toml_file(const std::filesystem::path& path) {
  toml::table root;
  try {
    root = toml::parse(read_text_file(path));
  } catch (const toml::parse_error& error) {
    throw InputError({path.string(), error.source().begin.line},
                     fmt::format("this is not valid TOML. {}", error.description()));
  }
  const Converter convert(path.string(), true);
  TomlFile file{{.origin = {path.string()}}, {}};
  for (const auto& [key, node] : root) {
    if (const auto* table = node.as_table()) {
      file.sections.push_back(convert.section(key.str(), *table));
    } else if (node.is_array_of_tables()) {
      for (const toml::node& element : *node.as_array()) {
        file.sections.push_back(convert.section(key.str(), *element.as_table()));
      }
    } else {
      file.top.entries.push_back({std::string(key.str()), convert.value(node)});
    }
  }
  Converter::sort_by_line(file.top);
  std::ranges::stable_sort(file.sections, {}, [](const Table& table) { return table.origin.line; });
  return file;
}

Table::Entry parse_assignment(std::string_view assignment) {
  const Origin origin{fmt::format("--set {}", assignment)};
  const std::size_t equals = assignment.find('=');
  if (equals == std::string_view::npos || equals == 0) throw InputError(origin, "write KEY=VALUE");
  return {std::string(trim(assignment.substr(0, equals))),
          parse_argument(trim(assignment.substr(equals + 1)), origin)};
}

std::string to_toml_lines(const Table& table) {
  std::string lines;
  for (const auto& [key, value] : table.entries)
    lines += fmt::format("{} = {}\n", key, to_toml(value));
  return lines;
}

}  // namespace dasim
