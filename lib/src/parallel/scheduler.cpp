#include "parallel/scheduler.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "parallel/journal.hpp"
#include "parallel/member_splitter.hpp"
#include "parallel/threads.hpp"
#include "parallel/tickets.hpp"

namespace dasim {
namespace {

using TaskResults = std::vector<Packed>;  // Empty where a result is lacking.

class BatchRun {
 public:
  BatchRun(const Batch& batch, const RunControl& control)
      : batch_(&batch), control_(&control), ranks_(control.ranks), results_(batch.count) {
    if (ranks_ == nullptr || ranks_->own() == 0) load_finished();
    if (ranks_ != nullptr) {
      pending_ = unpacked<std::vector<std::size_t>>(ranks_->announce(packed(pending_)));
    }
  }

  // With more ranks than tasks, each spare rank helps one task to advance its members.
  void work(const std::function<std::string(Task&)>& run) {
    if (pending_.empty()) return;
    if (ranks_ == nullptr || ranks_->own() < pending_.size()) {
      take_tasks(run);
    } else if (batch_->model) {
      const std::size_t leader = ranks_->own() % pending_.size();
      parallel_for(1, control_->threads, [&](std::size_t) {
        serve_members(batch_->model(pending_[leader]), *ranks_, leader);
      });
    }
  }

  TaskResults gather() && {
    if (ranks_ == nullptr) return std::move(results_);
    if (ranks_->own() > 0) {
      ranks_->send(0, Ranks::Topic::results, packed(std::exchange(results_, {})));
    }
    for (std::size_t rank = 1; ranks_->own() == 0 && rank < ranks_->count(); ++rank) {
      auto theirs = unpacked<TaskResults>(ranks_->receive(rank, Ranks::Topic::results));
      for (std::size_t i = 0; i < theirs.size(); ++i) {
        if (!theirs[i].bytes.empty()) results_[i] = std::move(theirs[i]);
      }
    }
    return unpacked<TaskResults>(ranks_->announce(packed(std::move(results_))));
  }

 private:
  [[nodiscard]] std::string name_of(std::size_t task) const {
    return fmt::format("{}-{}", batch_->name, task);
  }

  void load_finished() {
    for (std::size_t i = 0; i < batch_->count; ++i) {
      auto stored = control_->resume ? control_->journal->load(name_of(i)) : std::nullopt;
      if (stored && (!batch_->is_intact || batch_->is_intact(i, *stored))) {
        results_[i] = std::move(*stored);
        if (batch_->cycles) control_->count_cycles(batch_->cycles(i));
      } else {
        pending_.push_back(i);
      }
    }
  }

  [[nodiscard]] std::vector<std::size_t> helpers_of(std::size_t ticket) const {
    std::vector<std::size_t> helpers;
    if (ranks_ == nullptr || !batch_->model) return helpers;
    for (std::size_t rank = ticket + pending_.size(); rank < ranks_->count();
         rank += pending_.size()) {
      helpers.push_back(rank);
    }
    return helpers;
  }

  // Only the first failure is reported, since it makes the other tasks stop with errors too.
  void take_tasks(const std::function<std::string(Task&)>& run) {
    Tickets tickets(pending_.size(), ranks_);
    std::atomic<bool> abandoned = false;
    parallel_for(std::min(control_->threads, pending_.size()), control_->threads, [&](std::size_t) {
      try {
        while (const auto ticket = tickets.take()) {
          const std::size_t number = pending_[*ticket];
          Task task(*control_, name_of(number), number, abandoned, helpers_of(*ticket));
          task.require_wanted();
          results_[number] = {run(task)};
          task.finish(results_[number].bytes);
        }
      } catch (...) {
        if (!abandoned.exchange(true)) throw;
      }
    });
    tickets.close();
  }

  const Batch* batch_;
  const RunControl* control_;
  Ranks* ranks_;
  TaskResults results_;
  std::vector<std::size_t> pending_;
};

}  // namespace

std::vector<Packed> run_batch_to_bytes(const Batch& batch, const RunControl& control,
                                       const std::function<std::string(Task&)>& run) {
  BatchRun batch_run(batch, control);
  batch_run.work(run);
  return std::move(batch_run).gather();
}

}  // namespace dasim
