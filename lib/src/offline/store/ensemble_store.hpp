#pragma once

#include <memory>

#include "core/remarks.hpp"
#include "io/calendar.hpp"
#include "parallel/team.hpp"
#include "space/columns.hpp"

namespace dasim {

class OutputSet;

/// Consecutive columns and levels of a field. Its points are counted with the columns running
/// fastest.
struct Slab {
  static Slab whole(const Columns& all) { return {0, all.count, 0, all.levels}; }
  [[nodiscard]] std::size_t size() const { return columns * levels; }

  std::size_t first_column = 0;
  std::size_t columns = 0;
  std::size_t first_level = 0;
  std::size_t levels = 0;
};

struct MemberRange {
  std::size_t first = 0;
  std::size_t count = 0;
};

/// An ensemble that is read a slab at a time, by any thread. Each matrix has a row for each of the
/// slab's points, with NaN at gaps. Reading throws InputError.
class EnsembleStore {
 public:
  virtual ~EnsembleStore() = default;

  /// Comes before any reading, on all ranks. Scratch files get the name as a part of theirs.
  virtual void prepare(const Team& /*team*/, OutputSet& /*files*/, const std::string& /*name*/) {}
  /// The memory that is taken besides the slabs that are read.
  [[nodiscard]] virtual double own_bytes() const;

  /// A column for each member.
  [[nodiscard]] virtual arma::mat read(std::size_t field, const Slab& slab,
                                       MemberRange range) const = 0;
  [[nodiscard]] arma::mat read(std::size_t field, const Slab& slab) const {
    return read(field, slab, {0, members});
  }
  /// The state that the members stand round, as one column.
  [[nodiscard]] virtual arma::mat read_centre(std::size_t field, const Slab& slab) const {
    return arma::mean(read(field, slab), 1);
  }
  /// For a field with an entry in `heights`: one column, or one for each member.
  [[nodiscard]] virtual arma::mat read_heights(std::size_t field, const Slab& slab) const;
  /// With `has_inflation`: the two columns of Ensemble::inflation.
  [[nodiscard]] virtual arma::mat read_inflation(std::size_t field, const Slab& slab) const = 0;

  std::vector<Grid> grids;
  std::vector<std::string> standard_names;
  /// The kind and unit of each field's true heights, if they differ by column or member.
  std::vector<std::optional<Grid::Axis>> heights;
  std::size_t members = 0;
  bool needs_buffer = false;  ///< Whether reading or writing a slab takes as much memory again.
  bool has_inflation = false;
  bool has_summaries = false;  ///< Whether the members' mean and deviation are stored beside them.
  std::optional<double> time;
  Calendar calendar;                     ///< That of `time`.
  std::vector<std::string> labels;       ///< Of the members, if they have any.
  std::vector<std::string> point_names;  ///< The header of a CSV file.
  Remarks remarks;

 protected:
  /// Adds a field whose grid has its heights, if it has any.
  void add_field(Grid grid, std::string standard_name = {});
};

/// New values for a slab, with NaN where the old ones stay.
struct SlabValues {
  std::size_t field = 0;
  Slab slab{};
  std::size_t first_member = 0;
  arma::mat members{};
  // Each is empty, or has two columns.
  arma::mat summaries{};
  arma::mat inflation{};

  void persist(Archive& archive) {
    archive(field, slab, first_member, members, summaries, inflation);
  }
};

/// Where the new members of a store go. Every point of every member must be written once, by any
/// thread.
class EnsembleSink {
 public:
  virtual ~EnsembleSink() = default;

  /// The members that this rank must be given to write.
  [[nodiscard]] virtual MemberRange members_of(std::size_t rank, std::size_t members) const {
    return {0, rank == 0 ? members : 0};
  }
  virtual void write(const SlabValues& values) = 0;
  /// On all ranks. A time is that of the new members.
  virtual void finish(std::optional<double> time, Remarks& remarks) = 0;
  /// The new members, after `finish`, on all ranks.
  [[nodiscard]] virtual std::unique_ptr<EnsembleStore> reopen() = 0;
};

/// The numbers of a slab's points in their grid.
arma::uvec points_of(const Slab& slab, const Columns& columns);

}  // namespace dasim
