#include "parallel/threads.hpp"
#include "dasim/error.hpp"
#include "parallel/blas.hpp"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <ctime>
#include <exception>
#include <utility>
#include <vector>

namespace dasim {
namespace {

constexpr std::size_t pieces_per_thread = 4;

struct ThreadRole {
  const std::atomic<std::size_t>* idle_in_team = nullptr;  // Set while the thread runs a task.
  const std::atomic<bool>* stop = nullptr;
  double borrowed_seconds = 0;
};

ThreadRole& own_role() {
  thread_local ThreadRole role;
  return role;
}

int team_size(std::size_t tasks, std::size_t threads) {
  return static_cast<int>(
      prepare_blas_for(std::clamp<std::size_t>(threads, 1, std::max(tasks, available_threads()))));
}

}  // namespace

std::size_t available_threads() {
  static const auto at_start = static_cast<std::size_t>(omp_get_max_threads());
  return at_start;
}

void stop_work_when(const std::atomic<bool>* flag) { own_role().stop = flag; }

// A thread that has left the loop waits at the region's end, where it takes up OpenMP tasks.
void parallel_for(std::size_t count, std::size_t threads,
                  const std::function<void(std::size_t)>& task) {
  // Allow nesting: a task may start a parallel job of its own, for which the other tasks wait.
  omp_set_max_active_levels(2);
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> idle = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
  const ThreadRole* owner = &own_role();
  const std::atomic<bool>* stop = owner->stop;
  double lent_seconds = 0;
  [[maybe_unused]] const int size = team_size(count, threads);
#pragma omp parallel num_threads(size) reduction(+ : lent_seconds)
  {
    const double start = thread_cpu_seconds();
    const auto* outer = std::exchange(own_role().idle_in_team, &idle);
    const auto* outer_stop = std::exchange(own_role().stop, stop);
    for (std::size_t i = next++; i < count && !failed; i = next++) {
      try {
        if (stop != nullptr && *stop) throw RunError("interrupted");
        task(i);
      } catch (...) {
        if (!failed.exchange(true)) failure = std::current_exception();
      }
    }
    own_role().idle_in_team = outer;
    own_role().stop = outer_stop;
    if (&own_role() != owner) lent_seconds += thread_cpu_seconds() - start;
    ++idle;
  }
  add_cpu_seconds(lent_seconds);
  if (failure) std::rethrow_exception(failure);
}

std::size_t idle_threads() {
  const auto* idle = own_role().idle_in_team;
  return idle != nullptr ? idle->load(std::memory_order_relaxed) : 0;
}

void detail::run_pieces(std::size_t count, std::size_t grain,
                        const std::function<void(std::size_t, std::size_t)>& piece) {
  const std::size_t grains = count / grain;
  const std::size_t pieces = std::min(grains, pieces_per_thread * (idle_threads() + 1));
  const ThreadRole* owner = &own_role();
  std::vector<std::exception_ptr> failures(pieces);
  std::vector<double> lent_seconds(pieces);
  const auto run = [&](std::size_t k) {
    const bool lent = &own_role() != owner;
    const double start = lent ? thread_cpu_seconds() : 0;
    try {
      piece(k * grains / pieces * grain,
            k + 1 == pieces ? count : (k + 1) * grains / pieces * grain);
    } catch (...) {
      failures[k] = std::current_exception();
    }
    if (lent) lent_seconds[k] = thread_cpu_seconds() - start;
  };
  for (std::size_t k = 0; k < pieces; ++k) {
#pragma omp task shared(run)
    run(k);
  }
#pragma omp taskwait
  for (std::size_t k = 0; k < pieces; ++k) {
    own_role().borrowed_seconds += lent_seconds[k];
    if (failures[k]) std::rethrow_exception(failures[k]);
  }
}

void add_cpu_seconds(double seconds) { own_role().borrowed_seconds += seconds; }

double thread_cpu_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return own_role().borrowed_seconds + static_cast<double>(now.tv_sec) +
         (1e-9 * static_cast<double>(now.tv_nsec));
}

}  // namespace dasim
