#include "core/digest.hpp"

#include <fmt/format.h>

#include <bit>
#include <cstdint>

namespace dasim {
namespace {

// FNV-1a.
constexpr std::uint64_t fnv_start = 0xCBF29CE484222325U;
constexpr std::uint64_t fnv_prime = 0x100000001B3U;

}  // namespace

std::string digest(std::string_view text) {
  std::uint64_t hash = fnv_start;
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * fnv_prime;
  return fmt::format("{:016x}", hash);
}

// A word at a time, for speed. The rotation carries the high bits down.
std::string digest(std::span<const double> numbers) {
  std::uint64_t hash = fnv_start;
  for (const double number : numbers) {
    hash = std::rotl((hash ^ std::bit_cast<std::uint64_t>(number)) * fnv_prime, 29);
  }
  return fmt::format("{:016x}", hash);
}

}  // namespace dasim
