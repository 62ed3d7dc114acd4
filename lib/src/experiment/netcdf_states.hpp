#pragma once

#include <mutex>

#include "experiment/cycling.hpp"
#include "io/netcdf_file.hpp"

namespace dasim {

/// states.nc, filled in as the runs go. It follows the CF conventions, and its bytes do not depend
/// on the order of the runs.
class NetcdfStates {
 public:
  NetcdfStates(const Experiment& experiment, const std::filesystem::path& path);

  /// From any thread.
  void add(std::size_t case_number, std::size_t repeat, const CycleRecord& record);
  void close() { file_.close(); }

 private:
  struct Shape;
  NetcdfStates(const Experiment& experiment, const std::filesystem::path& path, const Shape& shape);

  const OutputRequest* request_;
  NetcdfFile file_;
  std::vector<NetcdfFile::Variable> quantities_;
  std::mutex mutex_;
};

}  // namespace dasim
