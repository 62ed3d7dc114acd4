#pragma once

#include <deque>
#include <utility>

#include "core/record.hpp"
#include "dasim/method.hpp"
#include "dasim/options.hpp"

namespace dasim {

/// One observation time of a window, and the stretch of model steps that leads up to it.
struct Leg {
  Cycle cycle;
  Observations observations{};  ///< No values if there are none, or if they have been used.
  arma::mat end{};              ///< The state or the members at that time.
  arma::mat forcing{};          ///< If any, what a weak constraint adds after each step.

  void list_parts(Record& record) {
    record("cycle", cycle)("values", observations.values)("end", end)("forcing", forcing);
  }
};

/// `start` holds the state or members at the observation time before the first leg's.
struct Window {
  arma::mat start;
  std::deque<Leg> legs;
};

/// The base of methods that assimilate a window of observation times at once. It gathers the
/// observations, moves the window on, and hands over the estimates that leave the window.
class WindowMethod : public Method {
 public:
  WindowMethod(const Settings& settings, Problem problem);
  /// The key `window`, and with `may_slide` also the keys that let windows overlap.
  static Options options(bool may_slide);

  void start(const Prior& prior) override;
  void forecast(const Cycle& cycle) final;
  Innovation analyze(const Cycle& cycle, const Observations& observations) final;
  std::optional<Minimization> pass(const Cycle& cycle) final;
  [[nodiscard]] const Estimate& estimate() const final { return estimate_; }
  [[nodiscard]] arma::mat covariance_with(const arma::uvec& variables) const final;
  [[nodiscard]] bool smooths() const final { return length_ > 1; }
  std::vector<Estimate> take_smoothed(bool /*last_cycle*/) final {
    return std::exchange(smoothed_, {});
  }
  bool persist(Archive& archive) final;

 protected:
  [[nodiscard]] const Problem& problem() const { return problem_; }
  /// Runs the model through the window from its start.
  void rerun(Window& window);

 private:
  [[nodiscard]] virtual arma::mat first_states(const Prior& prior) { return prior.mean; }
  virtual void advance(arma::mat& states, const Cycle& cycle) {
    problem_.dynamics->advance(states, cycle);
  }
  /// Turns the background, at the start and the end of every leg, into the analysis.
  virtual std::optional<Minimization> solve(Window& window) = 0;

  void move_on(bool last_cycle);
  void refresh_estimate();

  Problem problem_;
  std::size_t length_;
  std::size_t shift_;
  bool reuses_;
  Window window_;
  std::size_t fresh_legs_ = 0;
  std::vector<Estimate> smoothed_;
  Estimate estimate_;
};

}  // namespace dasim
