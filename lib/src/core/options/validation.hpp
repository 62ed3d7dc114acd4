#pragma once

#include <string>
#include <string_view>

#include "dasim/options.hpp"

namespace dasim {

/// Null if no option has that key.
const Option* find_option(const Options& options, std::string_view key);

/// Whether the value is a list of values for the option, where one is expected.
bool is_sweep(const Value& value, const Option& option);

/// Checks a table against its options and adds the defaults that apply. Sweeps stay lists.
Table validate(Table table, const Options& options);

/// Sets a key, and removes any alternative to it (another key of the same group).
void override_key(Table& table, const Options& options, std::string_view key, Value value);

/// What an option accepts, in words: "a number above 0".
std::string describe_values(const Option& option);

}  // namespace dasim
