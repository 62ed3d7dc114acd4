#pragma once

#include <armadillo>

#include "models/boussinesq/channel_kernel.hpp"

namespace dasim::test {

/// The departure of the stream function, by Fourier transforms. Fields are nz x nx.
arma::mat plain_stream_function(const ChannelFlow& flow, const arma::mat& vorticity);

/// One Runge-Kutta step of the Boussinesq equations, written on whole fields.
arma::vec plain_channel_step(const ChannelFlow& flow, const arma::vec& state, double dt);

}  // namespace dasim::test
