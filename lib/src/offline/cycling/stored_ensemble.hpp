#pragma once

#include "experiment/feed.hpp"
#include "offline/cycling/initial_files.hpp"
#include "offline/cycling/observation_series.hpp"
#include "offline/forecast/restart_program.hpp"
#include "parallel/task.hpp"
#include "recipe/plan.hpp"

namespace dasim {

/// The seed that `forecast`, `analyze` and `perturb` would be given for a repeat.
std::uint64_t seed_of_commands(const RandomSource& random);
/// What `analyze` would be asked for a case and a window.
AnalysisRequest request_for(const Case& one, ObservationSeries::Window window);

/// An ensemble method whose members stay in files. Each of its steps is that of `forecast` or
/// `analyze`, so a run gives the members that a loop of those commands would. All that it is given
/// must outlive it.
class StoredEnsemble final : public Method {
 public:
  StoredEnsemble(const Case& one, const InitialFiles& initial, const ObservationSeries& series,
                 Problem problem, const Task& task);

  void start(const Prior& prior) override;
  void forecast(const Cycle& cycle) override;
  /// The observations are those of the cycle's window, since their operator may depend on the
  /// members.
  Innovation analyze(const Cycle& cycle, const Observations& unused) override;
  [[nodiscard]] const Estimate& estimate() const override { return estimate_; }
  bool persist(Archive& archive) override;

  /// What came of the latest analysis.
  Assimilation take_outcome() { return std::exchange(outcome_, {}); }
  void copy_members(const std::filesystem::path& folder) const;

 private:
  using Members = std::shared_ptr<const OpenMembers>;

  [[nodiscard]] Members open(const std::string& stage, double time) const;
  [[nodiscard]] Members advance(const Members& from, const Cycle& cycle, std::size_t first_step,
                                std::size_t end_step) const;
  void predict(const OpenMembers& members, const std::vector<arma::uword>& rows);
  void hold(Members members, std::string stage);
  void remove_old_stages(std::size_t cycle) const;

  const Case* case_;
  const InitialFiles* initial_;
  const ObservationSeries* series_;
  Problem problem_;
  const Task* task_;
  std::size_t size_;
  std::vector<std::filesystem::path> names_;
  std::optional<RestartProgram> program_;

  std::string stage_;  // The folder of the members. Empty while they are the initial ones.
  double time_ = 0;
  Members members_;
  arma::mat moments_;
  Estimate estimate_;
  ObservationSeries::Window window_;
  arma::mat predicted_;
  Assimilation outcome_;
};

}  // namespace dasim
