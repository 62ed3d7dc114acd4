#include "parallel/ranks.hpp"

#include <algorithm>
#include <chrono>
#include <thread>

namespace dasim {

std::string Ranks::receive(std::size_t from, Topic topic) {
  for (Backoff backoff;; backoff.wait()) {
    if (auto message = poll(topic, from)) return std::move(message->bytes);
  }
}

std::string Ranks::announce(std::string bytes) {
  if (own() > 0) return receive(0, Topic::announcement);
  for (std::size_t rank = 1; rank < count(); ++rank) send(rank, Topic::announcement, bytes);
  return bytes;
}

void Backoff::wait() {
  constexpr int longest = 1000;
  std::this_thread::sleep_for(std::chrono::microseconds(microseconds_));
  microseconds_ = std::min(longest, microseconds_ + (microseconds_ / 4));
}

}  // namespace dasim
