#pragma once

#include "core/table_rows.hpp"
#include "observations/observed_types.hpp"
#include "scores/observation_fit.hpp"

namespace dasim {

/// The tables `maps`, `sites` and `heights`, behind the pictures of real observations.
struct PictureTables {
  /// Each table starts with these columns.
  explicit PictureTables(const std::vector<std::string>& leading);

  void add(const Cells& leading, const Snapshot& snapshot,
           const std::vector<HeightTally>& by_height, const std::vector<Field>& fields,
           const ObservedTypes& types);

  std::vector<ResultTable> tables;
};

}  // namespace dasim
