#include "io/toml_file.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <charconv>
#include <sstream>

#include "core/limits.hpp"
#include "core/options/values.hpp"
#include "core/text.hpp"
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
    if (node.is_date() || node.is_date_time()) {
      std::ostringstream date;
      node.is_date() ? date << node.as_date()->get() : date << node.as_date_time()->get();
      return {date.str(), origin(node)};
    }
    const auto* array = node.as_array();
    if (array == nullptr) {
      throw InputError(origin(node), "only numbers, text, true, false and lists can stand here");
    }
    Value::List items;
    for (const toml::node& item : *array) items.push_back(value(item));
    return {std::move(items), origin(node)};
  }

  // Adds the section, followed by the sections nested in it as arrays of tables.
  void add_section(const std::string& name, const toml::table& source,
                   std::vector<Table>& sections) const {
    Table table{name, origin(source), {}};
    std::vector<Table> nested;
    for (const auto& [key, node] : source) {
      if (!node.is_array_of_tables()) {
        flatten(std::string(key.str()), node, table);
        continue;
      }
      for (const toml::node& element : *node.as_array()) {
        add_section(table.qualified(key.str()), *element.as_table(), nested);
      }
    }
    if (table.entries.size() > most_section_keys) {
      throw InputError(table.origin,
                       fmt::format("a section may have at most {} keys", most_section_keys));
    }
    sort_by_line(table);
    sections.push_back(std::move(table));
    sections.insert(sections.end(), nested.begin(), nested.end());
  }

  void flatten(const std::string& name, const toml::node& node, Table& table) const {
    if (const auto* nested = node.as_table()) {
      for (const auto& [key, inner] : *nested) {
        flatten(fmt::format("{}.{}", name, key.str()), inner, table);
      }
    } else {
      table.entries.push_back({name, value(node)});
    }
  }

  // Restores the order of the file, since toml++ keeps keys in alphabetical order.
  static void sort_by_line(Table& table) {
    std::ranges::stable_sort(table.entries, {},
                             [](const Table::Entry& entry) { return entry.value.origin.line; });
  }

 private:
  std::string source_;
  bool with_lines_;
};

// Where the comment or string that starts here ends.
std::size_t end_of_free_text(std::string_view text, std::size_t start) {
  if (text[start] == '#') return std::min(text.find('\n', start), text.size()) - 1;
  const bool triple = text.substr(start, 3) == std::string(3, text[start]);
  const std::string_view quote = text.substr(start, triple ? 3 : 1);
  std::size_t at = start + quote.size();
  while (at < text.size() && !text.substr(at).starts_with(quote)) {
    at += text[at] == '\\' && quote[0] == '"' ? 2U : 1U;
  }
  at += quote.size();
  while (triple && at < text.size() && text[at] == quote[0]) ++at;
  return at - 1;
}

// toml++ recurses without limit on the parts of a dotted key, which could overflow the stack.
void require_shallow_keys(std::string_view text, const std::string& source) {
  std::size_t dots = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '#' || c == '"' || c == '\'') at = end_of_free_text(text, at);
    if (c == '\n' || c == ',' || c == '=') dots = 0;
    if (c == '.' && ++dots == deepest_key) {
      const auto line = static_cast<std::size_t>(std::ranges::count(text.substr(0, at), '\n')) + 1;
      throw InputError({source, line}, fmt::format("a key may have at most {} parts", deepest_key));
    }
  }
}

std::vector<Table::Entry> parse_argument(const std::string& key, std::string_view text,
                                         const Origin& origin) {
  if (text.starts_with('[') || text.starts_with('{')) require_shallow_keys(text, origin.source);
  try {
    const toml::table parsed = toml::parse(fmt::format("value = {}", text));
    Table flat;
    Converter(origin.source, false).flatten(key, *parsed.get("value"), flat);
    if (parsed.size() != 1 || flat.entries.empty()) {
      throw InputError(origin, "sets one key at a time");
    }
    return flat.entries;
  } catch (const toml::parse_error& error) {
    if (text.starts_with('[') || text.starts_with('{')) {
      throw InputError(origin, std::string(error.description()));
    }
  }
  // Accept ".5" and "5.", which TOML forbids but people type on a command line.
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error == std::errc() && end == text.data() + text.size()) return {{key, {number, origin}}};
  return {{key, {std::string(text), origin}}};
}

}  // namespace

TomlFile read_toml_file(const std::filesystem::path& path) {
  toml::table root;
  try {
    const std::string text = read_text_file(path, largest_recipe_bytes);
    require_shallow_keys(text, path.string());
    root = toml::parse(text);
  } catch (const toml::parse_error& error) {
    throw InputError({path.string(), error.source().begin.line},
                     fmt::format("this is not valid TOML. {}", error.description()));
  }
  const Converter convert(path.string(), true);
  TomlFile file{{.origin = {path.string()}}, {}};
  for (const auto& [key, node] : root) {
    if (const auto* table = node.as_table()) {
      convert.add_section(std::string(key.str()), *table, file.sections);
    } else if (node.is_array_of_tables()) {
      for (const toml::node& element : *node.as_array()) {
        convert.add_section(std::string(key.str()), *element.as_table(), file.sections);
      }
    } else {
      file.top.entries.push_back({std::string(key.str()), convert.value(node)});
    }
  }
  Converter::sort_by_line(file.top);
  std::ranges::stable_sort(file.sections, {}, [](const Table& table) { return table.origin.line; });
  return file;
}

std::vector<Table::Entry> parse_assignment(std::string_view assignment) {
  const Origin origin{fmt::format("--set {}", shortened(assignment, 100))};
  const std::size_t equals = assignment.find('=');
  if (equals == std::string_view::npos || equals == 0) throw InputError(origin, "write KEY=VALUE");
  return parse_argument(std::string(trim(assignment.substr(0, equals))),
                        trim(assignment.substr(equals + 1)), origin);
}

std::string to_toml_lines(const Table& table) {
  std::string lines;
  for (const auto& [key, value] : table.entries) {
    lines += fmt::format("{} = {}\n", key, to_toml(value));
  }
  return lines;
}

std::string to_toml_element(const Table& table) {
  return fmt::format("\n[[{}]]\n{}", table.name, to_toml_lines(table));
}

}  // namespace dasim
