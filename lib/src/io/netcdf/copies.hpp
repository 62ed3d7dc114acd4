#pragma once

#include <functional>
#include <memory>
#include <set>

#include "io/netcdf/file.hpp"

namespace dasim {

/// Calls `visit` with boxes that cover the variable in order. Each holds whole chunks of that
/// shape, if one is given, and as many as fit into `most_values`.
void for_each_box(const NetcdfFile::Variable& variable, std::vector<std::size_t> chunks,
                  std::size_t most_values,
                  const std::function<void(const NetcdfFile::Box&)>& visit);

/// A copy of the file, open for overwriting, with a line added to its history. The `rewritten`
/// variables lose any checksum, and may lack their values until the caller has written them all.
std::unique_ptr<NetcdfFile> copy_for_rewriting(const NetcdfFile& input,
                                               const std::filesystem::path& path,
                                               const std::set<std::string>& rewritten,
                                               const std::string& history);

/// A file without compression or attributes, open for overwriting, that has room for such
/// variables.
std::unique_ptr<NetcdfFile> create_scratch(const std::filesystem::path& path,
                                           const std::vector<NetcdfFile::Variable>& variables);

/// Copies the values between variables of the same shape and type, reading each chunk once.
void copy_values(const NetcdfFile& from, const NetcdfFile::Variable& variable, NetcdfFile& to);

}  // namespace dasim
