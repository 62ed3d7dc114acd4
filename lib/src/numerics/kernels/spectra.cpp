#include "numerics/kernels/spectra.hpp"

#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

struct Modes {
  Lanes real;
  Lanes imaginary;
};

HWY_INLINE Modes load_joined(const std::complex<double>* from) {
  Modes z{};
  hn::LoadInterleaved2(LaneTag(), reinterpret_cast<const double*>(from), z.real, z.imaginary);
  return z;
}

HWY_INLINE void store_joined(const Modes& z, std::complex<double>* to) {
  hn::StoreInterleaved2(z.real, z.imaginary, LaneTag(), reinterpret_cast<double*>(to));
}

HWY_INLINE Modes product(const double* a, const double* b, std::size_t modes) {
  return {load(a) * load(b) - load(a + modes) * load(b + modes),
          load(a) * load(b + modes) + load(a + modes) * load(b)};
}

void multiply_modes(std::span<const double> weights, const double* x, double* result) {
  const std::size_t modes = weights.size() / 2;
  for (std::size_t k = 0; k < modes; k += lane_count) {
    const Modes z = product(&weights[k], x + k, modes);
    store(z.real, result + k);
    store(z.imaginary, result + modes + k);
  }
}

void multiply_add_modes(const double* base, std::span<const double> weights, const double* x,
                        double* result) {
  const std::size_t modes = weights.size() / 2;
  for (std::size_t k = 0; k < modes; k += lane_count) {
    const Modes z = product(&weights[k], x + k, modes);
    store(load(base + k) + z.real, result + k);
    store(load(base + modes + k) + z.imaginary, result + modes + k);
  }
}

void join_modes(std::span<const double> split, std::complex<double>* result) {
  const std::size_t modes = split.size() / 2;
  for (std::size_t k = 0; k < modes; k += lane_count) {
    store_joined({load(&split[k]), load(&split[modes + k])}, result + k);
  }
}

void mix_terms(std::span<const double> u, double quadratic, const double* drift,
               const double* growth, std::complex<double>* result) {
  std::size_t i = 0;
  for (; i + lane_count <= u.size(); i += lane_count) {
    const Lanes values = load(&u[i]);
    store_joined(
        {values * (splat(quadratic) * values + load(drift + i)), load(growth + i) * values},
        result + i);
  }
  for (; i < u.size(); ++i) result[i] = {u[i] * (quadratic * u[i] + drift[i]), growth[i] * u[i]};
}

// F_k = (Z_k + conj Z_-k) / 2 and G_k = (Z_k - conj Z_-k) / 2i.
void unmix_terms(std::span<const std::complex<double>> z, std::span<const double> wavenumbers,
                 double* result) {
  const std::size_t modes = wavenumbers.size();
  const double scale = 0.5 / static_cast<double>(z.size() - 1);
  for (std::size_t k = 0; k < modes; k += lane_count) {
    const Modes own = load_joined(&z[k]);
    const Modes mirror = load_joined(&z[z.size() - k - lane_count]);
    const Lanes real = hn::Reverse(LaneTag(), mirror.real);
    const Lanes imaginary = hn::Reverse(LaneTag(), mirror.imaginary);
    const Lanes wavenumber = load(&wavenumbers[k]);
    store(splat(-scale) * (wavenumber * (own.imaginary - imaginary) - (own.imaginary + imaginary)),
          result + k);
    store(splat(scale) * (wavenumber * (own.real + real) - (own.real - real)), result + modes + k);
  }
}

}  // namespace
}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dasim {

HWY_EXPORT(multiply_modes);
HWY_EXPORT(multiply_add_modes);
HWY_EXPORT(join_modes);
HWY_EXPORT(mix_terms);
HWY_EXPORT(unmix_terms);

void multiply_spectra(std::span<const double> weights, const double* x, double* result) {
  HWY_DYNAMIC_DISPATCH(multiply_modes)(weights, x, result);
}

void multiply_add_spectra(const double* base, std::span<const double> weights, const double* x,
                          double* result) {
  HWY_DYNAMIC_DISPATCH(multiply_add_modes)(base, weights, x, result);
}

void join_spectrum(std::span<const double> split, std::complex<double>* result) {
  HWY_DYNAMIC_DISPATCH(join_modes)(split, result);
}

void flux_and_growth(std::span<const double> u, double quadratic, const double* drift,
                     const double* growth, std::complex<double>* result) {
  HWY_DYNAMIC_DISPATCH(mix_terms)(u, quadratic, drift, growth, result);
}

void flux_derivative_plus_growth(std::span<const std::complex<double>> transform,
                                 std::span<const double> wavenumbers, double* result) {
  HWY_DYNAMIC_DISPATCH(unmix_terms)(transform, wavenumbers, result);
}

}  // namespace dasim
#endif
