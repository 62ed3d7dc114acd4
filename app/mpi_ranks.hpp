#pragma once

#include <string>
#include <vector>

#include "parallel/ranks.hpp"

namespace dasim::app {

/// Joins the other ranks, if a launcher such as mpirun has started several. Throws InputError if
/// this build has no MPI.
void join_ranks();

/// Whether the launcher has started this very command on all its ranks. A script or a model that
/// calls dasim on one rank passes the launcher's variables on, but the other ranks would never
/// join.
bool is_launched_as(const std::vector<std::string>& arguments);

/// Null in a lone process.
Ranks* ranks();
bool leads();
/// This rank's share of its machine's processors.
std::size_t usual_threads();

/// Shuts down MPI. If `failed` is set, ends every rank with this status.
void leave_ranks(int status, bool failed);

}  // namespace dasim::app
