#pragma once

#include <cstddef>
#include <functional>

namespace dasim {

/// The processors that this process may use, or OMP_NUM_THREADS where set.
std::size_t available_threads();

/// Calls task(0), ..., task(count - 1), each on the next free thread. After an exception no
/// further task starts, and the first exception is rethrown.
void parallel_for(std::size_t count, std::size_t threads,
                  const std::function<void(std::size_t)>& task);

/// Processor time that the calling thread has used.
double thread_cpu_seconds();

}  // namespace dasim
