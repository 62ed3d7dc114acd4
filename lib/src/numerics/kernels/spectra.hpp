#pragma once

#include <complex>
#include <cstddef>
#include <span>

// What a spectral step does between its transforms. No multiply is fused with an add, so every
// instruction set gives the same bits. A result may overwrite one of the arguments.
//
// A split spectrum holds the real parts of its modes and then the imaginary parts, each filled up
// to whole blocks.
namespace dasim {

/// result = weights x, mode by mode, on split spectra.
void multiply_spectra(std::span<const double> weights, const double* x, double* result);

/// result = base + weights x.
void multiply_add_spectra(const double* base, std::span<const double> weights, const double* x,
                          double* result);

void join_spectrum(std::span<const double> split, std::complex<double>* result);

/// F + i G, for the flux F = u (quadratic u + drift) and the growth term G = growth u.
void flux_and_growth(std::span<const double> u, double quadratic, const double* drift,
                     const double* growth, std::complex<double>* result);

/// The split spectrum of dF/dx + G, from the unscaled transform of F + i G. The transform must
/// repeat its first entry at its end.
void flux_derivative_plus_growth(std::span<const std::complex<double>> transform,
                                 std::span<const double> wavenumbers, double* result);

}  // namespace dasim
