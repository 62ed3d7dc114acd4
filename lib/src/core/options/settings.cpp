#include <fmt/format.h>

#include "core/options/validation.hpp"
#include "core/options/values.hpp"
#include "dasim/options.hpp"

namespace dasim {
namespace {

const Value::List& items_of(const Value& value) { return std::get<Value::List>(value.data); }

template <typename Stored, typename Vector>
Vector numbers_of(const Value& value) {
  const Value::List& items = items_of(value);
  Vector numbers(items.size());
  for (std::size_t i = 0; i < items.size(); ++i) {
    numbers(i) = static_cast<typename Vector::elem_type>(std::get<Stored>(items[i].data));
  }
  return numbers;
}

}  // namespace

Options operator+(Options first, const Options& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Settings::Settings(Table table, const Options& options)
    : table_(validate(std::move(table), options)) {
  for (const auto& [key, value] : table_.entries) {
    const Option* option = find_option(options, key);
    if (option != nullptr && is_sweep(value, *option)) {
      refuse(key, "takes one value here; only a recipe can sweep over a list");
    }
  }
}

bool Settings::has(std::string_view key) const { return table_.find(key) != nullptr; }

bool Settings::flag(std::string_view key) const { return std::get<bool>(at(key).data); }

std::size_t Settings::count(std::string_view key) const {
  return static_cast<std::size_t>(std::get<std::int64_t>(at(key).data));
}

double Settings::real(std::string_view key) const { return std::get<double>(at(key).data); }

const std::string& Settings::text(std::string_view key) const {
  return std::get<std::string>(at(key).data);
}

std::vector<std::string> Settings::texts(std::string_view key) const {
  std::vector<std::string> texts;
  for (const Value& item : items_of(at(key))) texts.push_back(std::get<std::string>(item.data));
  return texts;
}

arma::uvec Settings::counts(std::string_view key) const {
  return numbers_of<std::int64_t, arma::uvec>(at(key));
}

arma::vec Settings::reals(std::string_view key) const {
  return numbers_of<double, arma::vec>(at(key));
}

arma::mat Settings::matrix(std::string_view key) const {
  if (list_depth(at(key)) == 1) return reals(key);
  const Value::List& rows = items_of(at(key));
  arma::mat matrix(rows.size(), items_of(rows.front()).size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    matrix.row(i) = numbers_of<double, arma::rowvec>(rows[i]);
  }
  return matrix;
}

Table Settings::mapping(std::string_view key) const {
  Table below{table_.qualified(key), table_.origin, {}};
  const std::string prefix = fmt::format("{}.", key);
  for (const auto& [name, value] : table_.entries) {
    if (name.starts_with(prefix)) below.entries.push_back({name.substr(prefix.size()), value});
  }
  return below;
}

void Settings::refuse(std::string_view key, const std::string& reason) const {
  const Value* value = table_.find(key);
  throw InputError(value != nullptr ? value->origin : table_.origin,
                   fmt::format("'{}' {}", table_.qualified(key), reason));
}

const Value& Settings::at(std::string_view key) const {
  const Value* value = table_.find(key);
  if (value == nullptr) throw std::logic_error(fmt::format("no setting '{}'", key));
  return *value;
}

}  // namespace dasim
