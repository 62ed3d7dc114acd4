#pragma once

#include <span>
#include <string>
#include <string_view>

// Short digests that stay the same in every version, unlike the standard library's hash.
namespace dasim {

std::string digest(std::string_view text);
std::string digest(std::span<const double> numbers);

}  // namespace dasim
