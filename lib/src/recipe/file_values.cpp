#include "recipe/file_values.hpp"

#include <fmt/format.h>

#include <glob.h>
#include <algorithm>
#include <cstring>
#include <set>

#include "core/options/validation.hpp"
#include "core/options/values.hpp"
#include "io/csv/matrix_file.hpp"

namespace dasim {
namespace {

Value read_numbers(const std::filesystem::path& path, Type type, const Origin& origin) {
  const arma::mat rows = read_matrix_file(path).columns;
  if (type != Type::matrix && rows.is_vec()) return list_value(arma::vectorise(rows), origin);
  if (type != Type::matrix && type != Type::covariance) {
    throw InputError(Origin{path.string()}, "must hold one row or one column of numbers");
  }
  return matrix_value(rows.t(), origin);
}

// A pattern's files come in the order of their names, with 2 before 10.
std::vector<std::string> files_matching(const std::filesystem::path& folder,
                                        const std::string& pattern) {
  std::error_code ignored;
  if (std::filesystem::exists(folder / pattern, ignored)) return {folder / pattern};
  std::string escaped;
  for (const char c : folder.string()) escaped += c == '/' ? std::string{c} : std::string{'\\', c};
  glob_t found{};
  glob((std::filesystem::path(escaped) / pattern).c_str(), 0, nullptr, &found);
  std::vector<std::string> names(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  globfree(&found);
  std::ranges::sort(names, [](const std::string& a, const std::string& b) {
    return strverscmp(a.c_str(), b.c_str()) < 0;
  });
  return names;
}

void resolve_patterns(Value& value, const std::string& name, const std::filesystem::path& recipe) {
  const auto* list = std::get_if<Value::List>(&value.data);
  const std::filesystem::path folder =
      value.origin.source == recipe.string() ? recipe.parent_path() : "";
  Value::List files;
  std::set<std::string> known;
  for (const Value& pattern : list != nullptr ? *list : Value::List{value}) {
    const std::vector<std::string> found = files_matching(folder, to_plain(pattern));
    if (found.empty()) {
      throw InputError(value.origin, fmt::format("'{}' names {}, which matches no file", name,
                                                 (folder / to_plain(pattern)).string()));
    }
    for (const std::string& file : found) {
      const std::string path = std::filesystem::absolute(file).lexically_normal();
      if (known.insert(path).second) files.push_back({path, value.origin});
    }
  }
  if (files.empty()) {
    throw InputError(value.origin, fmt::format("'{}' is empty; name a file", name));
  }
  value.data = std::move(files);
}

void resolve(Value& value, const Option& option, const std::string& name,
             const std::filesystem::path& recipe) {
  if (auto* sweep = std::get_if<Value::List>(&value.data);
      sweep != nullptr && option.type == Type::path) {
    for (Value& one : *sweep) resolve(one, option, name, recipe);
  }
  auto* text = std::get_if<std::string>(&value.data);
  if (text == nullptr) return;
  const bool in_recipe = value.origin.source == recipe.string();
  const auto locate = [&] { return (in_recipe ? recipe.parent_path() : "") / *text; };
  std::error_code error;
  if (!std::filesystem::exists(locate(), error)) std::ranges::replace(*text, '\\', '/');
  const std::filesystem::path path = std::filesystem::canonical(locate(), error);
  if (error) {
    throw InputError(value.origin, fmt::format("'{}' names the file {}, which cannot be found",
                                               name, locate().string()));
  }
  value = option.type == Type::path ? Value{path.string(), value.origin}
                                    : read_numbers(path, option.type, value.origin);
}

}  // namespace

void resolve_file_values(Table& table, const Options& options,
                         const std::filesystem::path& recipe) {
  constexpr std::array takes_file = {Type::path, Type::integers, Type::reals, Type::matrix,
                                     Type::covariance};
  for (auto& [key, value] : table.entries) {
    const Option* option = find_option(options, key);
    if (option != nullptr && option->type == Type::paths) {
      resolve_patterns(value, table.qualified(key), recipe);
    }
    if (option != nullptr && std::ranges::count(takes_file, option->type) > 0) {
      resolve(value, *option, table.qualified(key), recipe);
    }
  }
}

}  // namespace dasim
