#include "parallel/tickets.hpp"

#include "core/packing.hpp"

namespace dasim {

Tickets::Tickets(std::size_t count, Ranks* ranks)
    : count_(count),
      ranks_(ranks),
      own_rank_(ranks != nullptr ? ranks->own() : 0),
      next_(ranks != nullptr ? ranks->count() : 1) {
  if (ranks != nullptr && own_rank_ == 0 && count > ranks->count()) {
    answerer_ = std::jthread([this](const std::stop_token& stop) { answer_requests(stop); });
  }
}

std::optional<std::size_t> Tickets::take() {
  const std::scoped_lock lock(mutex_);
  if (exhausted_) return std::nullopt;
  std::size_t ticket = count_;
  if (!std::exchange(started_, true)) {
    ticket = own_rank_;
  } else if (own_rank_ == 0) {
    ticket = next_++;
  } else if (count_ > ranks_->count()) {
    ranks_->send(0, Ranks::Topic::request, {});
    ticket = unpacked<std::size_t>(ranks_->receive(0, Ranks::Topic::ticket));
  }
  exhausted_ = ticket >= count_;
  return exhausted_ ? std::nullopt : std::optional(ticket);
}

void Tickets::close() {
  if (answerer_.joinable()) answerer_.join();
}

void Tickets::answer_requests(const std::stop_token& stop) {
  Backoff backoff;
  for (std::size_t asking = ranks_->count() - 1; asking > 0 && !stop.stop_requested();) {
    if (const auto request = ranks_->poll(Ranks::Topic::request, std::nullopt)) {
      const std::size_t ticket = next_++;
      ranks_->send(request->from, Ranks::Topic::ticket, packed(ticket));
      if (ticket >= count_) --asking;
      backoff = {};
    } else {
      backoff.wait();
    }
  }
}

}  // namespace dasim
