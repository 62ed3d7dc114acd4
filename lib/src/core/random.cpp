
#include <bit>
#include <cmath>
#include <numbers>

#include "dasim/random.hpp"

namespace dasim {
namespace {

// The C library's log differs in the last bit between processors, and chaos would turn that bit
// into another truth. This log uses only + - * /. x must be positive and not subnormal.
double portable_log(double x) {
  // x = m 2^e with m in [sqrt(1/2), sqrt(2)), and log m = 2 atanh((m - 1) / (m + 1)).
  constexpr auto lowest = std::bit_cast<std::int64_t>(std::numbers::sqrt2 / 2);
  const auto bits = std::bit_cast<std::int64_t>(x);
  const std::int64_t exponent = (bits - lowest) >> 52;
  const auto m = std::bit_cast<double>(bits - (exponent << 52));
  const double z = (m - 1) / (m + 1);
  double series = 0;
  for (const double coefficient : {1.0 / 21, 1.0 / 19, 1.0 / 17, 1.0 / 15, 1.0 / 13, 1.0 / 11,
                                   1.0 / 9, 1.0 / 7, 1.0 / 5, 1.0 / 3, 1.0}) {
    series = (series * (z * z)) + coefficient;
  }
  return (static_cast<double>(exponent) * std::numbers::ln2) + (2 * z * series);
}

// Philox 4x64-10 (Salmon et al. 2011). Its library is in neither conda-forge nor Homebrew.
std::array<std::uint64_t, 4> philox(std::array<std::uint64_t, 4> words,
                                    std::array<std::uint64_t, 2> key) {
  const auto high = [](__uint128_t product) { return static_cast<std::uint64_t>(product >> 64U); };
  const auto low = [](__uint128_t product) { return static_cast<std::uint64_t>(product); };
#pragma GCC unroll 10
  for (int round = 0; round < 10; ++round) {
    const __uint128_t first = __uint128_t{0xD2E7470EE14C6C93} * words[0];
    const __uint128_t second = __uint128_t{0xCA5A826395121157} * words[2];
    words = {high(second) ^ words[1] ^ key[0], low(second), high(first) ^ words[3] ^ key[1],
             low(first)};
    key = {key[0] + 0x9E3779B97F4A7C15, key[1] + 0xBB67AE8584CAA73B};
  }
  return words;
}

}  // namespace

std::uint64_t Random::bits() {
  if (unread_ == 0) {
    block_ = philox(counter_, key_);
    unread_ = block_.size();
    ++counter_[0];
  }
  return block_[block_.size() - unread_--];
}

double Random::uniform() { return static_cast<double>(bits() >> 11U) * 0x1p-53; }

// The polar method (Marsaglia and Bray 1964).
arma::mat Random::normal(std::size_t rows, std::size_t columns) {
  arma::mat numbers(rows, columns, arma::fill::none);
  for (std::size_t i = 0; i < numbers.n_elem;) {
    const double u = (2 * uniform()) - 1;
    const double v = (2 * uniform()) - 1;
    const double square = (u * u) + (v * v);
    if (square >= 1 || square == 0) continue;
    const double scale = std::sqrt(-2 * portable_log(square) / square);
    numbers[i++] = u * scale;
    if (i < numbers.n_elem) numbers[i++] = v * scale;
  }
  return numbers;
}

}  // namespace dasim
