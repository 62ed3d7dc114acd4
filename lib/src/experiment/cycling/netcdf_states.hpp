#pragma once

#include "experiment/cycling/traces.hpp"
#include "io/netcdf/file.hpp"

namespace dasim {

/// states.nc, which follows the CF conventions.
class NetcdfStates {
 public:
  NetcdfStates(const Plan& plan, const std::filesystem::path& path);

  /// The trace in which each run stores its states until they are copied into states.nc.
  static Trace trace();
  void add(std::size_t case_number, std::size_t repeat, const std::filesystem::path& part);
  void close() { file_.close(); }

 private:
  struct Shape;
  NetcdfStates(const Plan& plan, const std::filesystem::path& path, const Shape& shape);

  const Plan* plan_;
  NetcdfFile file_;
  std::vector<NetcdfFile::Variable> quantities_;
};

}  // namespace dasim
