#pragma once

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

/// Threads of the enclosing parallel_for that have no task.
std::size_t idle_threads();

namespace detail {
void run_pieces(std::size_t count, std::size_t grain,
                const std::function<void(std::size_t, std::size_t)>& piece);
}  // namespace detail

/// Calls piece(first, end) on ranges that cover [0, count) and start at multiples of the grain. How
/// many there are depends on the idle threads, so no result may depend on that. Of several
/// exceptions, that of the first range is rethrown.
template <typename Piece>
void share_work(std::size_t count, std::size_t grain, const Piece& piece) {
  if (count < 2 * grain || idle_threads() == 0) {
    piece(std::size_t{0}, count);
  } else {
    detail::run_pieces(count, grain, piece);
  }
}

/// A grain that outweighs the cost of sharing, for items of about so many operations.
constexpr std::size_t grain_for(std::size_t operations) { return (50'000 / (operations + 1)) + 1; }

/// Processor time that the calling thread has used, and others on the work that it shared.
double thread_cpu_seconds();

}  // namespace dasim
