#pragma once

#include "parallel/ranks.hpp"

namespace dasim::app {

/// Joins the other ranks, if a launcher such as mpirun has started several. Throws InputError if
/// this build has no MPI.
void join_ranks();

/// Null in a lone process.
Ranks* ranks();
bool leads();
/// This rank's share of its machine's processors.
std::size_t usual_threads();

/// Shuts down MPI. If `failed` is set, ends every rank with this status.
void leave_ranks(int status, bool failed);

}  // namespace dasim::app
