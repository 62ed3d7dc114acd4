#include "offline/store/netcdf_sink.hpp"

#include <fmt/format.h>
#include <netcdf.h>

#include <numeric>

#include "core/files.hpp"
#include "core/text.hpp"
#include "io/netcdf/copies.hpp"
#include "io/output_set.hpp"
#include "numerics/spans.hpp"

namespace dasim {

NetcdfSink::NetcdfSink(const NetcdfStore& store, std::vector<std::filesystem::path> paths,
                       std::string history, const Team& team, OutputSet& outputs)
    : store_(&store),
      paths_(std::move(paths)),
      history_(std::move(history)),
      team_(team),
      outputs_(&outputs) {}

MemberRange NetcdfSink::members_of(std::size_t rank, std::size_t members) const {
  const MemberRange files = store_->files_of(rank, team_.count());
  return paths_.size() > 1 ? files : MemberRange{0, files.count * members};
}

void NetcdfSink::make_copy(std::size_t number) {
  const MemberFiles& inputs = store_->files();
  const NetcdfFile& input = inputs.files[number];
  Copy& copy = copies_[number];
  copy.file = copy_for_rewriting(input, paths_[number],
                                 {inputs.source.variables.begin(), inputs.source.variables.end()},
                                 history_);
  std::vector<std::pair<std::size_t, const VariableView*>> views;
  std::vector<NetcdfFile::Variable> deferred;
  for (std::size_t field = 0; field < inputs.fields.size(); ++field) {
    for (std::size_t k = 0; k <= NetcdfStore::companion_suffixes.size(); ++k) {
      const std::string name = inputs.fields[field].grid.name +
                               (k == 0 ? "" : NetcdfStore::companion_suffixes.at(k - 1));
      const VariableView* old = store_->view(number, field, name);
      if (old == nullptr) continue;
      views.emplace_back(field, old);
      if (!old->packing().is_packed() && input.compressed_chunks(*input.find(name)).empty()) {
        continue;
      }
      if (std::ranges::count(deferred, name, &NetcdfFile::Variable::name) == 0) {
        deferred.push_back({0, name, NC_DOUBLE, old->variable().dimensions});
      }
    }
  }
  if (!deferred.empty()) {
    copy.scratch_path = outputs_->scratch(fmt::format("out{}", number));
    copy.scratch = create_scratch(copy.scratch_path, deferred);
  }
  for (const auto& [field, old] : views) {
    const std::string& name = old->variable().name;
    const bool later = copy.scratch && copy.scratch->find(name) != nullptr;
    const VariableView view(later ? *copy.scratch : *copy.file, name,
                            later ? Packing() : old->packing(), inputs.fields[field],
                            inputs.source.hints.member_dimension);
    copy.targets.try_emplace(
        name, Target{view, old, later, later || Packing::states_range(input, *input.find(name))});
  }
}

void NetcdfSink::write(Target& target, const Slab& slab, MemberRange range, const double* values) {
  clipped_ += target.view.write(slab, range, values, target.deferred ? nullptr : target.old);
  double least = HUGE_VAL;
  double greatest = -HUGE_VAL;
  for (const double value :
       std::span(values, target.states_range ? slab.size() * range.count : 0)) {
    least = std::min(least, value);  // In this order, NaN is passed over.
    greatest = std::max(greatest, value);
  }
  const std::scoped_lock lock(mutex_);
  target.written = true;
  target.least = std::min(target.least, least);
  target.greatest = std::max(target.greatest, greatest);
}

void NetcdfSink::write(const SlabValues& values) {
  std::call_once(copied_, [&] {
    const std::scoped_lock lock(NetcdfFile::mutex());
    const MemberRange own = store_->files_of(team_.own(), team_.count());
    for (std::size_t number = own.first; number < own.first + own.count; ++number) {
      make_copy(number);
    }
  });
  const std::string& name = store_->grids[values.field].name;
  const std::size_t step = paths_.size() > 1 ? 1 : values.members.n_cols;
  for (std::size_t j = 0; j < values.members.n_cols; j += step) {
    const std::size_t number = paths_.size() > 1 ? values.first_member + j : 0;
    std::map<std::string, Target>& targets = copies_.at(number).targets;
    write(targets.at(name), values.slab, {values.first_member + j - number, step},
          values.members.colptr(j));
    for (std::size_t k = 0; k < NetcdfStore::companion_suffixes.size(); ++k) {
      const arma::mat& pair = k < 2 ? values.summaries : values.inflation;
      const auto target = targets.find(name + NetcdfStore::companion_suffixes.at(k));
      if (!pair.is_empty() && target != targets.end()) {
        write(target->second, values.slab, {0, 1}, pair.colptr(k % 2));
      }
    }
  }
  keep_disk_busy(values.members.n_elem);
}

// The disk then works beside the analysis, and not after it.
void NetcdfSink::keep_disk_busy(std::size_t new_values) {
  constexpr std::size_t values_per_sync = 1U << 22U;
  const std::scoped_lock lock(mutex_);
  values_unsynced_ += new_values;
  if (values_unsynced_ < values_per_sync ||
      (syncing_.valid() &&
       syncing_.wait_for(std::chrono::seconds(0)) != std::future_status::ready)) {
    return;
  }
  values_unsynced_ = 0;
  syncing_ = std::async(std::launch::async, [this] {
    for (const auto& [number, copy] : copies_) begin_sync(paths_[number]);
  });
}

void NetcdfSink::complete(std::size_t number, const std::string& name, Target& target) {
  const Copy& copy = copies_.at(number);
  const NetcdfFile& input = store_->files().files[number];
  const NetcdfFile::Variable& variable = *copy.file->find(name);
  Packing packing = target.old->packing();
  std::vector<std::byte> stored;
  // A point that a mask has kept out holds a value too, which must be packed like the others.
  const auto values_in = [&](const NetcdfFile::Box& box) {
    arma::vec values = copy.scratch->read(*copy.scratch->find(name), box);
    stored.resize(box.size() * input.value_bytes(variable));
    if (!values.has_nan()) return values;
    input.read_stored(*input.find(name), box, stored);
    arma::vec old(values.n_elem, arma::fill::none);
    target.old->packing().unpack(stored, span_of(old));
    for (arma::uword i = 0; i < values.n_elem; ++i) {
      values[i] = std::isnan(values[i]) && std::isfinite(old[i]) ? old[i] : values[i];
    }
    return values;
  };
  const auto for_each = [&](const auto& visit) {
    for_each_box(variable, input.compressed_chunks(*input.find(name)), 1U << 18U, visit);
  };
  if (target.deferred && !packing.holds(target.least, target.greatest)) {
    for_each([&](const NetcdfFile::Box& box) {
      for (const double value : values_in(box)) {
        target.least = std::min(target.least, value);
        target.greatest = std::max(target.greatest, value);
      }
    });
    packing.widen_to(target.least, target.greatest, *copy.file, variable);
  }
  if (target.deferred) {
    for_each([&](const NetcdfFile::Box& box) {
      const arma::vec values = values_in(box);
      clipped_ += packing.pack(span_of(values), stored);
      copy.file->write_stored(variable, box, stored);
    });
  }
  packing.state_range(target.least, target.greatest, *copy.file, variable);
}

void NetcdfSink::finish(std::optional<double> time, Remarks& remarks) {
  const std::optional<FileTime>& old = store_->file_time();
  const double duration = time && store_->time ? *time - *store_->time : 0;
  for (auto& [number, copy] : copies_) {
    const std::scoped_lock lock(NetcdfFile::mutex());
    // The library has not seen the values that were written beside it.
    for (std::unique_ptr<NetcdfFile>* file : {&copy.file, &copy.scratch}) {
      if (!*file || !(*file)->is_classic()) continue;
      (*file)->close();
      *file = std::make_unique<NetcdfFile>((*file)->source(), NetcdfFile::Mode::update);
    }
    for (auto& [name, target] : copy.targets) {
      if (target.written) complete(number, name, target);
    }
    if (old && duration != 0 && !advance_time(*copy.file, *old, duration)) {
      remarks.warn(fmt::format("'{}' cannot hold the new time {}, and stays as it was",
                               old->variable, old->value + duration));
    }
    copy.file->close();
    copy.scratch.reset();
    if (!copy.scratch_path.empty()) std::filesystem::remove(copy.scratch_path);
  }
  const MemberRange own = store_->files_of(team_.own(), team_.count());
  parallel_for(own.count, team_.threads, [&](std::size_t k) { sync_file(paths_[own.first + k]); });
  const std::vector<std::size_t> clipped = team_.gather(clipped_.load());
  if (const std::size_t sum = std::reduce(clipped.begin(), clipped.end()); sum > 0) {
    remarks.warn(fmt::format(
        "{} lay beyond what the file's type or valid range allows, and went to its limit",
        counted(sum, "value")));
  }
}

std::unique_ptr<EnsembleStore> NetcdfSink::reopen() {
  EnsembleSource source = store_->files().source;
  source.files = paths_;
  source.copies = 1;
  const std::scoped_lock lock(NetcdfFile::mutex());
  auto store = std::make_unique<NetcdfStore>(std::move(source));
  store->prepare(team_, *outputs_, "after");
  return store;
}

}  // namespace dasim
