#pragma once

#include "dasim/ensemble.hpp"
#include "offline/store/ensemble_store.hpp"

namespace dasim {

/// The calendar in which observations' dates must be counted to compare with the ensemble's time.
/// If that is no date, they count from 1601, as DART's do.
Calendar calendar_for_observations(const EnsembleStore& store);
/// A time without the ensemble's calendar is taken for a date if it falls after 1700.
bool is_date(double time, const EnsembleStore& store);
std::string time_text(double time, const EnsembleStore& store);

/// Marks those of the observations still in play that lie outside the window, and returns the span
/// of the others in words, if they have times. Throws InputError.
std::string apply_window(const std::vector<ObservationRecord>& records, const Settings& settings,
                         const EnsembleStore& store, std::vector<ObservationStatus>& status,
                         Remarks& remarks);

}  // namespace dasim
