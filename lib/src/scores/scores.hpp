#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "core/record.hpp"
#include "numerics/statistics.hpp"

namespace dasim {

enum class Score : std::uint8_t {
#define DASIM_SCORE(name) name,
#include "scores/list.inc"
#undef DASIM_SCORE
};

/// The columns of the tables, in the order of Score.
inline constexpr auto score_names = std::to_array<std::string_view>({
#define DASIM_SCORE(name) #name,
#include "scores/list.inc"
#undef DASIM_SCORE
});

inline constexpr std::size_t score_count = score_names.size();
/// So many are in format 1. The columns of the others stand at the end of a table.
inline constexpr std::size_t first_score_count = 18;

/// One entry for each score.
template <typename Entry>
struct PerScore {
  std::array<Entry, score_count> entries{};

  Entry& operator[](Score score) { return entries[static_cast<std::size_t>(score)]; }
  const Entry& operator[](Score score) const { return entries[static_cast<std::size_t>(score)]; }

  /// A score missing from the checkpoint is read as no_value. Its sum then stays without a value,
  /// rather than covering only part of the run.
  void list_parts(Record& record) {
    if (record.is_reading()) entries.fill(Entry{no_value});
    for (std::size_t i = 0; i < score_count; ++i) {
      i < first_score_count ? record(score_names[i], entries[i])
                            : record.added(score_names[i], entries[i]);
    }
  }
};

/// The scores of one field in one cycle.
struct CycleScores : PerScore<double> {
  CycleScores() { entries.fill(no_value); }

  void list_parts(Record& record) {
    PerScore::list_parts(record);
    record("analysis_pairs", analysis_pairs)("forecast_pairs", forecast_pairs);
  }

  // Correlations are pooled over space and time, which needs their sums and not just their values.
  Comoments analysis_pairs;
  Comoments forecast_pairs;
};

/// The costly scores, which are computed only on request.
struct ExtraScores {
  bool crps = false;
  bool skewness = false;
  bool rank_histogram = false;
  bool log_likelihood = false;
};

}  // namespace dasim
