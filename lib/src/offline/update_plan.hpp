#pragma once

#include <atomic>

#include "methods/state_part.hpp"
#include "offline/observation_rows.hpp"
#include "space/site_index.hpp"

namespace dasim {

/// The analysis of those fields that the same observations may change.
struct UpdatePlan {
  arma::uvec rows{};  ///< The observations, of which there may be none.
  /// With localization: their sites, and a mark for each that has reached a variable.
  std::unique_ptr<SiteIndex> sites{};
  mutable std::vector<std::atomic<bool>> has_reached{};
  PartUpdate update{};  ///< Empty if the state is analyzed whole.
};

struct UpdatePlans {
  /// Divides the rows that are used by the key `updates`. Throws InputError.
  UpdatePlans(const ObservationRows& rows, const Settings& settings, const Layout& layout);

  [[nodiscard]] const UpdatePlan& of(std::size_t field) const { return all[number_of[field]]; }

  std::vector<UpdatePlan> all;
  std::vector<std::size_t> number_of;  ///< For each field.
};

}  // namespace dasim
