#include "io/observation_file.hpp"

#include <tuple>

#include "io/csv/observation_table.hpp"
#include "io/netcdf/observations.hpp"
#include "io/obs_seq/obs_seq.hpp"

namespace dasim {

ObservationFile read_observation_file(const std::filesystem::path& path,
                                      const ObservationContext& context) {
  if (NetcdfFile::recognizes(path)) {
    const std::scoped_lock lock(NetcdfFile::mutex());
    return read_netcdf_observations(path, context);
  }
  if (ObsSeq::recognizes(path)) return ObsSeq(path).observation_file(context.calendar);
  return read_long_observations(path, context);
}

void assign_dates(ObservationFile& file, const std::vector<std::optional<Date>>& dates,
                  Calendar calendar) {
  const bool finds_origin = !calendar.origin;
  const auto for_each_date = [&](const auto& visit) {
    for (std::size_t k = 0; k < dates.size(); ++k) {
      try {
        if (const std::optional<Date>& date = dates[k]) visit(*date, file.records[k]);
      } catch (const InputError& reason) {
        throw InputError({file.source, file.records[k].line}, reason.what());
      }
    }
  };
  for_each_date([&](const Date& date, const ObservationRecord& /*record*/) {
    if (finds_origin && (!calendar.origin || calendar.time_of(date) < 0)) calendar.origin = date;
  });
  for_each_date(
      [&](const Date& date, ObservationRecord& record) { record.time = calendar.time_of(date); });
  if (calendar.origin) file.dates = calendar;
}

}  // namespace dasim
