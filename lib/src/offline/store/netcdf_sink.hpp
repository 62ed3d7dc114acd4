#pragma once

#include <atomic>
#include <future>
#include <mutex>

#include "offline/store/netcdf_store.hpp"

namespace dasim {

/// Copies of a store's files, in which only the state and what describes it have changed. Each file
/// is written by one rank.
class NetcdfSink final : public EnsembleSink {
 public:
  /// There is a path for each of the store's files. The store and the outputs must outlive this
  /// object.
  NetcdfSink(const NetcdfStore& store, std::vector<std::filesystem::path> paths,
             std::string history, const Team& team, OutputSet& outputs);

  [[nodiscard]] MemberRange members_of(std::size_t rank, std::size_t members) const override;
  void write(const SlabValues& values) override;
  void finish(std::optional<double> time, Remarks& remarks) override;
  [[nodiscard]] std::unique_ptr<EnsembleStore> reopen() override;

 private:
  /// A variable that gets new values. If it is packed or compressed, they go to a scratch file
  /// first, until their range is known and whole chunks can be written.
  struct Target {
    VariableView view;
    const VariableView* old;
    bool deferred;
    bool states_range;
    bool written = false;
    double least = HUGE_VAL;
    double greatest = -HUGE_VAL;
  };

  struct Copy {
    std::unique_ptr<NetcdfFile> file{};
    std::unique_ptr<NetcdfFile> scratch{};
    std::filesystem::path scratch_path{};
    std::map<std::string, Target> targets{};
  };

  void make_copy(std::size_t number);
  void keep_disk_busy(std::size_t new_values);
  void write(Target& target, const Slab& slab, MemberRange range, const double* values);
  void complete(std::size_t number, const std::string& name, Target& target);

  const NetcdfStore* store_;
  std::vector<std::filesystem::path> paths_;
  std::string history_;
  Team team_;
  OutputSet* outputs_;
  std::once_flag copied_;  // Nothing is copied before the request has been checked.
  std::map<std::size_t, Copy> copies_;
  std::size_t values_unsynced_ = 0;
  std::future<void> syncing_;
  std::mutex mutex_;
  std::atomic<std::size_t> clipped_ = 0;
};

}  // namespace dasim
