#pragma once

#include <atomic>
#include <cstddef>
#include <functional>

namespace dasim {

/// The processors that this process may use, or OMP_NUM_THREADS where set.
std::size_t available_threads();

/// Calls task(0), ..., task(count - 1), each on the next free thread. After an exception no
/// further task starts, and the first exception is rethrown. Threads that find no task left help
/// the others, through share_work.
void parallel_for(std::size_t count, std::size_t threads,
                  const std::function<void(std::size_t)>& task);

/// From now on, the calling thread's parallel_for throws RunError in place of a further task, once
/// the flag is set. The flag must outlive the thread's work.
void stop_work_when(const std::atomic<bool>* flag);

/// Threads of the enclosing parallel_for that have no task.
std::size_t idle_threads();

namespace detail {
void run_pieces(std::size_t count, std::size_t grain,
                const std::function<void(std::size_t, std::size_t)>& piece);
}  // namespace detail

/// Calls piece(first, end) on ranges that cover [0, count) and start at multiples of the grain. The
/// split depends on how many threads are idle, so no result may depend on the split. If several
/// ranges throw, the exception of the first range is rethrown.
template <typename Piece>
void share_work(std::size_t count, std::size_t grain, const Piece& piece) {
  if (count < 2 * grain || idle_threads() == 0) {
    piece(std::size_t{0}, count);
  } else {
    detail::run_pieces(count, grain, piece);
  }
}

/// How many items make a range worth sharing, if each item takes about this many operations.
constexpr std::size_t grain_for(std::size_t operations) { return (50'000 / (operations + 1)) + 1; }

/// Processor time of the calling thread, plus what other threads spent on work that it shared.
double thread_cpu_seconds();
/// Counts another process's time as that of the calling thread.
void add_cpu_seconds(double seconds);

}  // namespace dasim
