#include "offline/store/static_store.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/no_value.hpp"
#include "core/text.hpp"
#include "io/units.hpp"
#include "numerics/sample.hpp"

namespace dasim {

StaticStore::StaticStore(EnsembleStore& state, EnsembleStore& statics, double scale)
    : state_(&state), statics_(&statics), root_of_scale_(std::sqrt(scale)) {
  if (state.members != 1 || statics.members < 2) {
    throw InputError(
        fmt::format("enoi takes one state and at least 2 static members, not {} and {}",
                    state.members, statics.members));
  }
  for (std::size_t field = 0; field < state.grids.size(); ++field) {
    const Grid& own = state.grids[field];
    const Grid* other = field < statics.grids.size() ? &statics.grids[field] : nullptr;
    const auto same_axis = [](const auto& a, const auto& b) {
      return !a || !b || !a->given || !b->given ||
             (a->dimensions == b->dimensions && same_numbers(a->values, b->values, 1e-6));
    };
    if (other == nullptr || own.shape != other->shape ||
        Columns(own).vertical != Columns(*other).vertical ||
        !std::ranges::equal(own.axes, other->axes, same_axis)) {
      throw InputError(
          fmt::format("'{}' has another grid in the static members than in the state", own.name));
    }
    // Deviations are the same in kelvins as in degrees Celsius.
    if (is_known_unit(own.units) && is_known_unit(other->units) &&
        std::abs(unit_conversion(other->units, own.units).value_or(Conversion{0}).factor - 1) >
            1e-9) {
      throw InputError(fmt::format(
          "'{}' has the units '{}' in the static members, but '{}' in the state; convert one",
          own.name, other->units, own.units));
    }
  }
  grids = state.grids;
  standard_names = state.standard_names;
  heights = state.heights;
  members = statics.members;
  needs_buffer = statics.needs_buffer;
  time = state.time;
  calendar = state.calendar;
  point_names = state.point_names;
  remarks = state.remarks;
}

void StaticStore::prepare(const Team& team, OutputSet& files, const std::string& name) {
  state_->prepare(team, files, name);
  statics_->prepare(team, files, "static");
}

arma::mat StaticStore::read(std::size_t field, const Slab& slab, MemberRange range) const {
  Sample sample(statics_->read(field, slab));
  sample.inflate(root_of_scale_);
  sample.mean = state_->read(field, slab);
  arma::mat all = std::move(sample).to_members();
  return range.count == members ? std::move(all)
                                : arma::mat(all.cols(range.first, range.first + range.count - 1));
}

}  // namespace dasim
