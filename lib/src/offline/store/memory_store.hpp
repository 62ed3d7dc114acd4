#pragma once

#include "dasim/ensemble.hpp"
#include "offline/store/ensemble_store.hpp"

namespace dasim {

/// Members in memory, which must outlive this object.
class MemoryStore : public EnsembleStore {
 public:
  /// Throws InputError unless the grids fit the members, and these are finite but for gaps.
  explicit MemoryStore(const Ensemble& ensemble);

  [[nodiscard]] arma::mat read(std::size_t field, const Slab& slab, MemberRange range) const final;
  [[nodiscard]] arma::mat read_inflation(std::size_t field, const Slab& slab) const final;
  [[nodiscard]] arma::uvec rows_of(std::size_t field, const Slab& slab) const;

 private:
  const Ensemble* ensemble_;
  std::vector<std::size_t> first_rows_;
};

/// Collects the new members in a copy of the old ones, on every rank.
class MemorySink : public EnsembleSink {
 public:
  MemorySink(const MemoryStore& store, Ensemble old) : result(std::move(old)), store_(&store) {}

  [[nodiscard]] MemberRange members_of(std::size_t /*rank*/, std::size_t members) const final {
    return {0, members};
  }
  void write(const SlabValues& values) final;
  void finish(std::optional<double> time, Remarks& /*remarks*/) override { result.time = time; }
  [[nodiscard]] std::unique_ptr<EnsembleStore> reopen() final {
    return std::make_unique<MemoryStore>(result);
  }

  Ensemble result;

 private:
  const MemoryStore* store_;
};

}  // namespace dasim
