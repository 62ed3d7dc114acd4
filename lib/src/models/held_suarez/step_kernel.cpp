#include <utility>

#include "models/held_suarez/adjustment.hpp"
#include "models/held_suarez/advection.hpp"
#include "models/held_suarez/damping.hpp"
#include "models/held_suarez/forcing.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace circulation {
namespace {

// Both return the end of the field within the state, where longitude runs fastest and the level
// slowest.
template <typename Real>
const double* read_field(const double* from, int columns, int rows, int levels, double offset,
                         const Volume<Real>& field) {
  for (int k = 0; k < levels; ++k) {
    for (int j = 0; j < rows; ++j, from += columns) {
      const Row<Real> row = field(j, k);
      for (int i = 0; i < columns; ++i) row.values[i] = static_cast<Real>(from[i] - offset);
      row.wrap(columns);
    }
  }
  return from;
}

template <typename Real>
double* write_field(const Volume<Real>& field, int columns, int rows, int levels, double offset,
                    double* to) {
  for (int k = 0; k < levels; ++k) {
    for (int j = 0; j < rows; ++j, to += columns) {
      const Row<Real> row = field(j, k);
      for (int i = 0; i < columns; ++i) to[i] = row.values[i] + offset;
    }
  }
  return to;
}

template <typename Real>
void take_round(Atmosphere<Real>& air, double seconds) {
  air.earlier_excess.copy(air.excess);
  air.earlier.copy(air.now);
  for (Volume<Real>* flux : {&air.east_flux, &air.north_flux, &air.down_flux}) flux->clear();
  const double h = seconds / Scheme::adjustments_per_round;
  for (int count = 0; count < Scheme::adjustments_per_round; ++count) adjust(air, h);
  advect(air, h);
  if (air.scheme.damped) damp(air, seconds);
}

template <typename Real>
void advance_member(Atmosphere<Real>& air, double* state, std::size_t steps) {
  const Scheme& s = air.scheme;
  double* const pressure = state;
  state += static_cast<std::ptrdiff_t>(s.columns) * s.rows;
  const double* from = read_field(state, s.columns, s.rows, s.levels, 0, air.now.t);
  from = read_field(from, s.columns, s.rows - 1, s.levels, 0, air.now.u);
  read_field(from, s.columns, s.rows - 1, s.levels, 0, air.now.v);
  for (std::size_t step = 0; step < steps; ++step) {
    // The pressure is rounded as in the state after each step, so that a forecast may be cut
    // anywhere.
    read_field(pressure, s.columns, s.rows, 1, Scheme::standard_pressure, air.excess);
    air.weigh();
    air.start.copy(air.now);
    for (int round = 0; round < s.rounds; ++round) take_round(air, s.step_seconds / s.rounds);
    if (s.forced) force(air);
    write_field(air.excess, s.columns, s.rows, 1, Scheme::standard_pressure, pressure);
  }
  state = write_field(air.now.t, s.columns, s.rows, s.levels, 0, state);
  state = write_field(air.now.u, s.columns, s.rows - 1, s.levels, 0, state);
  write_field(air.now.v, s.columns, s.rows - 1, s.levels, 0, state);
}

template <typename Real>
void take_steps(const Scheme& scheme, std::span<double> states, std::size_t steps) {
  if (steps == 0) return;
  Atmosphere<Real> air(scheme);
  for (std::size_t first = 0; first < states.size(); first += scheme.size()) {
    advance_member(air, &states[first], steps);
  }
}

}  // namespace
}  // namespace circulation

namespace {

void circulation_steps(const CirculationScheme& scheme, std::span<double> states,
                       std::size_t steps) {
  scheme.single_precision ? circulation::take_steps<float>(scheme, states, steps)
                          : circulation::take_steps<double>(scheme, states, steps);
}

}  // namespace
}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dasim {

HWY_EXPORT(circulation_steps);

void CirculationScheme::advance(std::span<double> states, std::size_t steps) const {
  HWY_DYNAMIC_DISPATCH(circulation_steps)(*this, states, steps);
}

}  // namespace dasim
#endif
