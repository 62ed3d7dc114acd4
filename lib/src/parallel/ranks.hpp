#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace dasim {

/// The processes that run one experiment together. Rank 0 leads: it alone writes tables. Any thread
/// may call any function.
class Ranks {
 public:
  enum class Topic : std::uint8_t { announcement, request, ticket, results, members, exchange };

  struct Message {
    std::size_t from;
    std::string bytes;
  };

  virtual ~Ranks() = default;

  [[nodiscard]] virtual std::size_t own() const = 0;
  [[nodiscard]] virtual std::size_t count() const = 0;
  /// Messages to one rank on one topic arrive in order.
  virtual void send(std::size_t to, Topic topic, std::string_view bytes) = 0;
  /// A message that has arrived from the given rank, or from any if none is given. Does not wait.
  virtual std::optional<Message> poll(Topic topic, std::optional<std::size_t> from) = 0;

  /// Waits without keeping a processor busy.
  std::string receive(std::size_t from, Topic topic);
  /// Gives every rank the bytes of rank 0.
  std::string announce(std::string bytes);
  /// Sends each rank its entry, and returns what each has sent to this one. All ranks must call it.
  std::vector<std::string> exchange(std::vector<std::string> outgoing);
};

/// Sleeps a little longer each time, up to a limit.
class Backoff {
 public:
  void wait();

 private:
  int microseconds_ = 10;
};

}  // namespace dasim
