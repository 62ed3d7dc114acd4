#pragma once

#include "dasim/dynamics.hpp"
#include "dasim/method.hpp"
#include "offline/analysis_settings.hpp"

namespace dasim {

/// A method on a state that is never advanced.
class FrozenMethod {
 public:
  /// The geometry has a column for each variable. Throws InputError.
  FrozenMethod(const AnalysisSettings& settings, Geometry geometry, std::vector<Field> fields,
               const NetworkTraits& networks, std::uint64_t seed);
  FrozenMethod(const FrozenMethod&) = delete;
  FrozenMethod& operator=(const FrozenMethod&) = delete;
  ~FrozenMethod() = default;

  [[nodiscard]] Method& method() const { return *method_; }

  static constexpr Cycle only_cycle = {.number = 1, .last = true};

 private:
  std::unique_ptr<Model> model_;
  Covariance no_noise_;
  Dynamics dynamics_;
  std::unique_ptr<Method> method_;
};

}  // namespace dasim
