#include "parallel/ranks.hpp"

#include <algorithm>
#include <chrono>
#include <future>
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

// A large message is not sent until it is received, so the two go on side by side.
std::vector<std::string> Ranks::exchange(std::vector<std::string> outgoing) {
  std::vector<std::string> incoming(count());
  incoming[own()] = std::move(outgoing[own()]);
  for (std::size_t step = 1; step < count(); ++step) {
    const std::size_t to = (own() + step) % count();
    const std::size_t from = (own() + count() - step) % count();
    auto sent = std::async(std::launch::async,
                           [&] { send(to, Topic::exchange, std::exchange(outgoing[to], {})); });
    incoming[from] = receive(from, Topic::exchange);
    sent.get();
  }
  return incoming;
}

void Backoff::wait() {
  constexpr int longest = 1000;
  std::this_thread::sleep_for(std::chrono::microseconds(microseconds_));
  microseconds_ = std::min(longest, microseconds_ + (microseconds_ / 4));
}

}  // namespace dasim
