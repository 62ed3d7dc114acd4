#include "conversions.hpp"

#include <cmath>

namespace dasim::python {
namespace {

Value value_from(const py::handle& plain, const Origin& origin) {
  if (py::isinstance<py::bool_>(plain)) return {plain.cast<bool>(), origin};
  if (py::isinstance<py::int_>(plain)) return {plain.cast<std::int64_t>(), origin};
  if (py::isinstance<py::float_>(plain)) return {plain.cast<double>(), origin};
  if (py::isinstance<py::str>(plain)) return {plain.cast<std::string>(), origin};
  Value::List items;
  for (const py::handle item : plain) items.push_back(value_from(item, origin));
  return {std::move(items), origin};
}

py::object plain_of(const Value& value) {
  return std::visit(
      []<typename Data>(const Data& data) -> py::object {
        if constexpr (std::is_same_v<Data, Value::List>) {
          py::list items;
          for (const Value& item : data) items.append(plain_of(item));
          return items;
        } else {
          return py::cast(data);
        }
      },
      value.data);
}

// Python gets a copy of its own, which the user's function may keep or change.
py::object handed_over(arma::mat matrix) { return py::cast(std::move(matrix)); }

}  // namespace

py::buffer_info buffer_of(arma::mat& matrix) {
  constexpr auto item = static_cast<py::ssize_t>(sizeof(double));
  const auto rows = static_cast<py::ssize_t>(matrix.n_rows);
  return {matrix.memptr(), {static_cast<py::ssize_t>(matrix.n_cols), rows}, {item * rows, item}};
}

arma::mat matrix_from(const py::handle& array) {
  const py::buffer_info numbers = py::reinterpret_borrow<py::buffer>(array).request();
  return {static_cast<const double*>(numbers.ptr), static_cast<arma::uword>(numbers.shape.at(1)),
          static_cast<arma::uword>(numbers.shape.at(0))};
}

std::vector<Table::Entry> entries_from(const py::handle& pairs, const Origin& origin) {
  std::vector<Table::Entry> entries;
  for (const auto& [key, plain] : pairs.cast<std::vector<std::pair<std::string, py::object>>>()) {
    entries.push_back({key, value_from(plain, origin)});
  }
  return entries;
}

py::dict columns_of(const ResultTable& table) {
  py::dict columns;
  for (const ResultTable::Column& column : table.columns) {
    bool has_word = false;
    for (std::size_t row = 0; row < column.texts.size() && !has_word; ++row) {
      has_word = std::isnan(column.numbers[row]) && !column.texts[row].empty();
    }
    std::vector<std::string> texts(has_word ? table.size() : 0);
    for (std::size_t row = 0; row < texts.size(); ++row) texts[row] = table.text(row, column.name);
    columns[py::str(column.name)] =
        has_word ? py::cast(texts) : handed_over(arma::vec(column.numbers));
  }
  return columns;
}

ModelFunction model_function(py::handle function) {
  if (function.is_none()) return {};
  return [function](const arma::mat& states, double time, std::size_t steps,
                    const std::map<std::string, double>& parameters) {
    const py::gil_scoped_acquire lock;
    return matrix_from(function(handed_over(states), time, steps, parameters));
  };
}

ObservingFunction observing_function(py::handle function) {
  if (function.is_none()) return {};
  return [function](const arma::mat& states) {
    const py::gil_scoped_acquire lock;
    return matrix_from(function(handed_over(states)));
  };
}

FilterFunction filter_function(py::handle function) {
  return [function](FilterInput input) {
    const Network& network = *input.observations->network;
    const py::gil_scoped_acquire lock;
    const py::dict keys;
    for (const auto& [key, value] : input.keys->entries) keys[py::str(key)] = plain_of(value);
    const py::tuple observations = py::make_tuple(
        handed_over(input.observations->values), handed_over(network.error.variances()),
        handed_over(network.error.is_diagonal() ? arma::mat() : network.error.dense()),
        handed_over(network.positions));
    return matrix_from(
        function(handed_over(std::move(input.members)), handed_over(std::move(input.predicted)),
                 observations,
                 handed_over(input.geometry != nullptr ? input.geometry->coordinates : arma::mat()),
                 input.seed, keys));
  };
}

}  // namespace dasim::python
