#include "core/threads.hpp"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <ctime>
#include <exception>

namespace dasim {

std::size_t available_threads() { return static_cast<std::size_t>(omp_get_max_threads()); }

void parallel_for(std::size_t count, std::size_t threads,
                  const std::function<void(std::size_t)>& task) {
  // A task may be a large job of its own, for which the other tasks then wait.
  omp_set_max_active_levels(2);
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
#pragma omp parallel for schedule(dynamic) \
    num_threads(static_cast<int>(std::max<std::size_t>(1, std::min(threads, count))))
  for (std::size_t i = 0; i < count; ++i) {
    if (failed) continue;
    try {
      task(i);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

double thread_cpu_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + (1e-9 * static_cast<double>(now.tv_nsec));
}

}  // namespace dasim
