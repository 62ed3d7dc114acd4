#include "parallel/task.hpp"

#include "dasim/error.hpp"
#include "parallel/journal.hpp"
#include "parallel/member_splitter.hpp"

namespace dasim {

Task::Task(const RunControl& control, std::string name, std::size_t number,
           const std::atomic<bool>& abandoned, std::vector<std::size_t> helpers)
    : control_(&control),
      name_(std::move(name)),
      number_(number),
      abandoned_(&abandoned),
      helpers_(std::move(helpers)) {}

Dynamics::Stepper Task::stepper(const Model& model) const {
  return MemberSplitter(model, control_->ranks, helpers_);
}

void Task::run_programs(std::vector<ProgramRun>& runs) const {
  share_programs(runs, control_->ranks, helpers_);
}

std::filesystem::path Task::folder() const { return control_->journal->file(name_ + "-files"); }

std::filesystem::path Task::lasting_folder(const std::string& purpose) const {
  return folder().parent_path().parent_path() / purpose / name_;
}

void Task::restore(const State& state) const {
  if (!control_->resume) return;
  if (const auto stored = control_->journal->load(checkpoint_name())) {
    Archive archive = stored->reader();
    state(archive);
  }
}

void Task::offer_checkpoint(const State& state, bool due) {
  const std::chrono::duration<double> age = std::chrono::steady_clock::now() - stored_at_;
  if (!due && age.count() < control_->checkpoint_seconds && !must_stop()) return;
  if (Archive archive; state(archive)) control_->journal->store(checkpoint_name(), archive.take());
  stored_at_ = std::chrono::steady_clock::now();
  require_wanted();
}

void Task::require_wanted() const {
  if (must_stop()) throw RunError("interrupted; the same command with --resume goes on from here");
}

void Task::finish(const std::string& result) const {
  control_->journal->store(name_, result);
  control_->journal->drop(checkpoint_name());
  std::filesystem::remove_all(folder());
  for (const std::size_t helper : helpers_) dismiss_helper(*control_->ranks, helper);
}

bool Task::must_stop() const {
  return *abandoned_ || (control_->interrupted != nullptr && *control_->interrupted);
}

}  // namespace dasim
