#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

// Short digests that stay the same in every version, unlike the standard library's hash.
namespace dasim {

/// FNV-1a, of bytes that come in pieces.
struct Digest {
  void add(std::string_view bytes);
  bool operator==(const Digest&) const = default;

  std::uint64_t hash = 0xCBF29CE484222325U;
};

std::string digest(std::string_view text);
std::string digest(std::span<const double> numbers);

}  // namespace dasim
