#include "core/digest.hpp"

#include <fmt/format.h>

#include <bit>
#include <cstdint>

namespace dasim {
namespace {

constexpr std::uint64_t fnv_prime = 0x100000001B3U;

}  // namespace

void Digest::add(std::string_view bytes) {
  std::uint64_t sum = hash;
  for (const char c : bytes) sum = (sum ^ static_cast<unsigned char>(c)) * fnv_prime;
  hash = sum;
}

std::string digest(std::string_view text) {
  Digest whole;
  whole.add(text);
  return fmt::format("{:016x}", whole.hash);
}

// Hashes 64 bits at a time, for speed. The rotation lets the high bits affect the low ones.
std::string digest(std::span<const double> numbers) {
  std::uint64_t hash = Digest().hash;
  for (const double number : numbers) {
    hash = std::rotl((hash ^ std::bit_cast<std::uint64_t>(number)) * fnv_prime, 29);
  }
  return fmt::format("{:016x}", hash);
}

}  // namespace dasim
