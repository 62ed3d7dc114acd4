#pragma once

#include <cstddef>
#include <span>

// Classical Runge-Kutta steps on states that lie one after another in memory. These kernels fuse
// no multiply with an add, so every instruction set gives the same bits and hence the same truth.
namespace dasim {

struct Lorenz63Parameters {
  double sigma;
  double rho;
  double beta;
};

void advance_lorenz63(std::span<double> states, Lorenz63Parameters parameters, double dt,
                      std::size_t steps);

void advance_lorenz96(std::span<double> states, std::size_t size, double forcing, double dt,
                      std::size_t steps);

}  // namespace dasim
