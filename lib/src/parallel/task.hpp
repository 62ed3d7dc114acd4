#pragma once

#include <atomic>
#include <chrono>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "dasim/archive.hpp"
#include "dasim/dynamics.hpp"
#include "parallel/program_runs.hpp"
#include "parallel/run_control.hpp"

namespace dasim {

/// One piece of work while it runs: its checkpoints, and the help that it gets.
class Task {
 public:
  /// Saves or restores the task's state. If it cannot, returns false and changes nothing.
  using State = std::function<bool(Archive&)>;

  /// `abandoned` tells that another task has failed.
  Task(const RunControl& control, std::string name, std::size_t number,
       const std::atomic<bool>& abandoned, std::vector<std::size_t> helpers);

  [[nodiscard]] std::size_t number() const { return number_; }
  [[nodiscard]] Dynamics::Stepper stepper(const Model& model) const;

  void run_programs(std::vector<ProgramRun>& runs) const;
  /// For files that its checkpoints refer to. The folder goes when the task has finished.
  [[nodiscard]] std::filesystem::path folder() const;
  /// For files that stay among the results, whatever becomes of the task.
  [[nodiscard]] std::filesystem::path lasting_folder(const std::string& purpose) const;

  /// Restores the state from the latest checkpoint, if there is one.
  void restore(const State& state) const;
  /// Call it between steps. Stores a checkpoint when one is due. If the work must stop, it stores
  /// one and throws RunError.
  void offer_checkpoint(const State& state, bool due = false);
  void require_wanted() const;
  /// Stores the result in place of the checkpoint, and dismisses the helpers.
  void finish(const std::string& result) const;

 private:
  [[nodiscard]] bool must_stop() const;
  [[nodiscard]] std::string checkpoint_name() const { return name_ + "-part-way"; }

  const RunControl* control_;
  std::string name_;
  std::size_t number_;
  const std::atomic<bool>* abandoned_;
  std::vector<std::size_t> helpers_;
  std::chrono::steady_clock::time_point stored_at_ = std::chrono::steady_clock::now();
};

}  // namespace dasim
