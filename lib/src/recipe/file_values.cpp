#include "recipe/file_values.hpp"

#include <fmt/format.h>

#include <algorithm>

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
    if (option != nullptr && std::ranges::count(takes_file, option->type) > 0) {
      resolve(value, *option, table.qualified(key), recipe);
    }
  }
}

}  // namespace dasim
