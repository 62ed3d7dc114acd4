#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <span>
#include <vector>

namespace dasim {

struct SpectralMode {
  std::size_t slot = 0;  ///< Where the transform leaves it: its number with the bits reversed.
  bool kept = false;
  float wavenumber = 0;
  std::array<std::complex<float>, 6> weights{};  ///< exp(dt L), exp(dt L / 2), Q, f1, 2 f2 and f3.
};

/// The modes k and size / 2 - k, which a transform of half the size mixes.
struct ModePair {
  std::complex<float> root{};  ///< exp(-2 pi i k / size).
  SpectralMode low{};
  SpectralMode high{};
};

/// What SpectralStepper knows, for its kernel in single precision. The size is a power of 2, and
/// the highest mode is not kept.
struct SpectralTables {
  std::size_t size = 0;
  float quadratic = 0;
  std::vector<float> drift{};
  std::vector<float> growth{};
  std::vector<std::complex<float>> roots{};  ///< exp(-2 pi i k / size), for k below the size.
  std::vector<ModePair> pairs{};  ///< In the order of their slots, which spares the cache.
};

/// The steps of SpectralStepper on states that lie one after another. Each lane of a vector takes
/// one state, so the transforms shuffle nothing.
void advance_spectral_members(const SpectralTables& tables, std::span<double> states,
                              std::size_t steps);

}  // namespace dasim
