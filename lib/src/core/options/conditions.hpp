#pragma once

#include <string>
#include <vector>

#include "dasim/options.hpp"

namespace dasim {

// When a key has an effect; see Option::effective.

bool has_value(const Table& keys, std::string_view key, const Value& value);

Option::Condition if_equal(const std::string& key, const Value& value);
Option::Condition unless_equal(const std::string& key, const Value& value);
Option::Condition either(const Option::Condition& first, const Option::Condition& second);
/// For a key that has no effect here, and would need what the words say.
Option::Condition never_without(std::string words);

/// The warning for a key that was given where its condition fails.
std::string no_effect_warning(const Table& section, const std::string& key,
                              const std::string& condition);

}  // namespace dasim
