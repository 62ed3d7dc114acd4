#pragma once

#include <vector>

#include "dasim/dynamics.hpp"
#include "parallel/program_runs.hpp"
#include "parallel/ranks.hpp"

namespace dasim {

/// Advances a run's members with the help of idle threads and of other ranks, where the model has
/// proved slow enough for that to pay. Members are independent, so the results stay the same.
class MemberSplitter {
 public:
  /// Each helper must be in `serve_members`, with the same model.
  explicit MemberSplitter(const Model& model, Ranks* ranks = nullptr,
                          std::vector<std::size_t> helpers = {});

  void operator()(arma::mat& states, double time, std::size_t steps);

 private:
  void advance_here(arma::mat& states, std::size_t count, double time, std::size_t steps);
  void advance_with_helpers(arma::mat& states, double time, std::size_t steps);

  const Model* model_;
  Ranks* ranks_;
  std::vector<std::size_t> helpers_;
  double step_seconds_ = 1;  // The time for one step of one member, as last measured.
};

/// Shares the runs between this rank's idle threads and the helpers, which must be in
/// `serve_members`.
void share_programs(std::vector<ProgramRun>& runs, Ranks* ranks,
                    const std::vector<std::size_t>& helpers);

/// Advances the members and runs the programs that the leader sends, until it dismisses this rank.
void serve_members(const Model& model, Ranks& ranks, std::size_t leader);
void dismiss_helper(Ranks& ranks, std::size_t helper);

/// A stepper with its own threads, for a job that other tasks wait for. Batches have a fixed size.
Dynamics::Stepper stepper_on_threads(const Model& model, std::size_t threads);

}  // namespace dasim
