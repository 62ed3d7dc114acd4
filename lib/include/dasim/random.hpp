#pragma once

#include <armadillo>
#include <array>
#include <cstdint>

namespace dasim {

/// What a stream is drawn for. The numbers are part of the streams' keys: never change one.
enum class Purpose : std::uint8_t {
  spin_up = 1,
  truth_start = 2,
  truth_noise = 3,
  observation_error = 4,
  initial_ensemble = 5,
  member_noise = 6,
  perturbed_observations = 7,
  rotation = 8,
  climate = 9,
  rank_ties = 10,
  sigma_signs = 11,
  resampling = 12,
  places = 13,
};

/// A counter-based stream (Philox 4x64-10; Salmon et al. 2011), bit for bit the same everywhere.
class Random {
 public:
  Random(std::array<std::uint64_t, 2> key, std::array<std::uint64_t, 4> counter)
      : key_(key), counter_(counter) {}

  std::uint64_t bits();
  /// Uniform on [0, 1).
  double uniform();
  /// Independent standard normal numbers, drawn column by column.
  arma::mat normal(std::size_t rows, std::size_t columns = 1);

 private:
  std::array<std::uint64_t, 2> key_;
  std::array<std::uint64_t, 4> counter_;
  std::array<std::uint64_t, 4> block_{};
  std::size_t unread_ = 0;
};

/// All the streams of one repeat. A draw depends on its labels alone, never on earlier draws.
struct RandomSource {
  std::uint64_t seed = 0;
  std::uint64_t repeat = 0;

  [[nodiscard]] Random stream(Purpose purpose, std::uint64_t cycle = 0,
                              std::uint64_t member = 0) const {
    return {{seed, repeat}, {0, static_cast<std::uint64_t>(purpose), cycle, member}};
  }

  /// Standard normal columns, one stream each, so no member's draws depend on the ensemble size.
  [[nodiscard]] arma::mat normal_members(Purpose purpose, std::uint64_t cycle, std::size_t rows,
                                         std::size_t members) const;
};

}  // namespace dasim
