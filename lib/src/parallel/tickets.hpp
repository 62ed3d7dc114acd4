#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <thread>

#include "parallel/ranks.hpp"

namespace dasim {

/// Hands out 0, ..., count - 1, each once, to the threads of all ranks. Rank r starts with r, and
/// the rest go to whoever asks first. Rank 0 answers on an extra thread, so that it can work too.
class Tickets {
 public:
  /// The ranks may be null.
  Tickets(std::size_t count, Ranks* ranks);

  std::optional<std::size_t> take();
  /// Waits until every rank has heard that no tickets are left.
  void close();

 private:
  void answer_requests(const std::stop_token& stop);

  std::size_t count_;
  Ranks* ranks_;
  std::size_t own_rank_;
  std::atomic<std::size_t> next_;
  std::mutex mutex_;
  bool started_ = false;
  bool exhausted_ = false;
  std::jthread answerer_;
};

}  // namespace dasim
