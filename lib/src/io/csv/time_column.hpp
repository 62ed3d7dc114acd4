#pragma once

#include "io/csv/named_columns.hpp"
#include "io/observation_file.hpp"

namespace dasim {

/// Gives the records their times, where each row of the table has made equally many records. The
/// first row decides whether the times are numbers or dates. Throws InputError.
void read_time_column(const NamedColumns& table, const NamedColumns::Column& column,
                      const Calendar& calendar, ObservationFile& file);

}  // namespace dasim
