#pragma once

#include <string>

namespace dasim {

/// A method's colour, the same in every figure. Variants of one method get other shades of it.
std::string method_colour(const std::string& method, std::size_t variant);
/// For series that are not methods.
std::string ordinal_colour(std::size_t number);

/// A column's name in words, as in "analysis RMSE".
std::string column_words(const std::string& column);
/// The same with its unit.
std::string axis_words(const std::string& column);

}  // namespace dasim
