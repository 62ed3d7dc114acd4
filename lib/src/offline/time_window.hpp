#pragma once

#include "dasim/ensemble.hpp"
#include "io/observation_file.hpp"
#include "offline/store/ensemble_store.hpp"

namespace dasim {

/// A time without the ensemble's calendar is taken for a date if it falls after 1700.
bool is_date(double time, const EnsembleStore& store);
std::string time_text(double time, const EnsembleStore& store);

/// To 13 digits, so that a time does not depend on the steps in which it was summed.
double without_rounding(double time);
/// The key `window`, in the unit of the ensemble's time. Throws InputError.
std::optional<double> width_of(const Settings& settings, const EnsembleStore& store);

/// What the readers of observations need to know of an ensemble, and of the key `types`.
ObservationContext observation_context(const EnsembleStore& store, const Table& settings);
/// The same observations with their times in the ensemble's unit. Their warnings join the remarks.
ObservationFile in_time_of(const EnsembleStore& store, ObservationFile file, Remarks& remarks);
/// Coordinates that no attribute names are sought only if the observations need them.
bool wants_globe(const std::vector<ObservationRecord>& records);

/// Marks those of the observations still in play that lie outside the window, and returns the span
/// of the others in words, if they have times. Throws InputError.
std::string apply_window(const std::vector<ObservationRecord>& records, const Settings& settings,
                         const EnsembleStore& store, std::vector<ObservationStatus>& status,
                         Remarks& remarks);

}  // namespace dasim
