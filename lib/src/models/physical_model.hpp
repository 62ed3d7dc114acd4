#pragma once

#include <string>
#include <vector>

namespace dasim {

/// For a model whose fields and time have physical units, so that its states can stand in a netCDF
/// file of their own.
class PhysicalModel {
 public:
  virtual ~PhysicalModel() = default;

  /// One for each field.
  [[nodiscard]] virtual std::vector<std::string> field_units() const = 0;
  [[nodiscard]] virtual std::string time_unit() const = 0;
  /// What the third axis of its geometry measures. It grows downwards.
  [[nodiscard]] virtual std::string vertical_name() const = 0;
};

}  // namespace dasim
