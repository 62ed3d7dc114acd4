#pragma once

#include "offline/store/member_files.hpp"

namespace dasim {

/// When the state in a netCDF file holds.
struct FileTime {
  std::string variable;
  double value;
  Calendar calendar;
};

/// Empty if the file does not say, or if its times are the members. Throws InputError if members
/// that should be of one time are not.
std::optional<FileTime> time_of_members(const MemberFiles& all);

/// Moves the time in the copy of a member's file on by a duration, in the unit of `first`. Returns
/// false if the variable cannot hold the new time, and then leaves it.
bool advance_time(NetcdfFile& copy, const FileTime& first, double duration);

}  // namespace dasim
