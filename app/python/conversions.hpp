#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "api/own_functions.hpp"
#include "dasim/result_table.hpp"

// Arrays cross through the buffer protocol, so one build serves every version of NumPy. A row of
// Python's is a column of ours, which is the same memory.
namespace dasim::python {

namespace py = pybind11;

py::buffer_info buffer_of(arma::mat& matrix);
/// From a C-ordered array of doubles with two dimensions.
arma::mat matrix_from(const py::handle& array);

/// From pairs of a key and a bool, int, float, str or list.
std::vector<Table::Entry> entries_from(const py::handle& pairs, const Origin& origin);

/// Each column as an array of numbers, or as a list of texts if it holds a word.
py::dict columns_of(const ResultTable& table);

// Each takes the GIL for its calls. The Python function must outlive the result.
ModelFunction model_function(py::handle function);
ObservingFunction observing_function(py::handle function);
FilterFunction filter_function(py::handle function);

}  // namespace dasim::python
