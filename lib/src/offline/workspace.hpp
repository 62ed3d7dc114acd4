#pragma once

#include <array>
#include <atomic>
#include <chrono>

#include "parallel/team.hpp"

namespace dasim {

/// What an analysis or a forecast may use, and where its time goes.
class Workspace {
 public:
  enum class Stage : std::uint8_t { observations, reading, computing, writing };

  /// Adds its lifetime to a stage. Any thread may hold one.
  class Stopwatch {
   public:
    Stopwatch(const Workspace& workspace, Stage stage)
        : total_(&workspace.nanoseconds_.at(static_cast<std::size_t>(stage))) {}
    Stopwatch(const Stopwatch&) = delete;
    Stopwatch& operator=(const Stopwatch&) = delete;
    ~Stopwatch() {
      *total_ += (std::chrono::steady_clock::now() - start_) / std::chrono::nanoseconds(1);
    }

   private:
    std::atomic<std::int64_t>* total_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  };

  /// Progress is counted up to this.
  static constexpr std::size_t whole_progress = 1'000'000;

  /// Without a budget, it is a quarter of what the process may use, shared by the ranks.
  explicit Workspace(Team own_team = {}, std::optional<double> budget = {},
                     std::atomic<std::size_t>* progress = nullptr);

  /// Sets memory aside for the whole run, and leaves at least `least` bytes for each thread, using
  /// fewer threads if it must. Throws InputError if that cannot be. `what` says what takes the
  /// memory.
  void reserve(double bytes, double least, const std::string& what);
  /// What each thread may hold at a time. More than a few dozen megabytes gain nothing.
  [[nodiscard]] double room() const { return room_; }
  /// All that is left for one thread.
  [[nodiscard]] double spare() const { return spare_; }

  void add_progress(double share) const;
  /// As in "3.1 s: observations 12%, reading 20%, ...".
  [[nodiscard]] std::string time_text() const;

  Team team;

 private:
  std::optional<double> budget_;
  double room_ = 0;
  double spare_ = 0;
  std::atomic<std::size_t>* progress_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  mutable std::array<std::atomic<std::int64_t>, 4> nanoseconds_{};
};

/// The bytes in a text such as "500M" or "2G", in powers of 1000. Empty for an empty text. Throws
/// InputError.
std::optional<double> parse_budget(std::string_view text);

}  // namespace dasim
