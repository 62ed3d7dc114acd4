#pragma once

#include <span>

#include "models/lorenz63/lorenz63.hpp"

namespace dasim {

/// Classical Runge-Kutta steps on states that lie one after another in memory. No multiplication is
/// fused with an addition, so every processor computes the same bits and hence the same truth.
void advance_lorenz63(std::span<double> states, Lorenz63Tendency parameters, double dt,
                      std::size_t steps);

}  // namespace dasim
