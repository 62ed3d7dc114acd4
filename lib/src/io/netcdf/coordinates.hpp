#pragma once

#include <cstdint>

#include "dasim/grid.hpp"
#include "io/calendar.hpp"
#include "io/netcdf/file.hpp"

namespace dasim {

// What a netCDF variable means, by the CF conventions or else by its name.

/// The first five stand for the axis of a Grid with their number modulo 3.
enum class Role : std::uint8_t { x, y, z, longitude, latitude, time, unknown };

Role role_by_name(const std::string& name);
Role role_of(const NetcdfFile& file, const NetcdfFile::Variable& coordinate);
/// What a coordinate with the role z measures.
Vertical vertical_of(const NetcdfFile& file, const NetcdfFile::Variable& coordinate);
/// Empty unless the variable has the units of a time.
std::optional<Calendar> calendar_of(const NetcdfFile& file, const NetcdfFile::Variable& variable);
/// The factor that turns a longitude or latitude into degrees.
double to_degrees(const std::string& units);

/// The variables of the file that an attribute lists.
std::vector<const NetcdfFile::Variable*> listed_in(const NetcdfFile& file,
                                                   const NetcdfFile::Variable& variable,
                                                   const char* attribute);
/// The variables that the attribute `coordinates` lists, and then those named after its dimensions.
std::vector<const NetcdfFile::Variable*> coordinates_of(const NetcdfFile& file,
                                                        const NetcdfFile::Variable& variable);
/// Whether another variable names this one as its dimension, or in one of these attributes.
bool is_referred_to(const NetcdfFile& file, const NetcdfFile::Variable& variable,
                    std::initializer_list<const char*> attributes);

}  // namespace dasim
