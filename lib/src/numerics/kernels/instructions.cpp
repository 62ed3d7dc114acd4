#include "numerics/kernels/instructions.hpp"

#include <cstdint>
#include <vector>

#include "core/registry.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

std::int64_t dispatched_target() { return HWY_TARGET; }

}  // namespace
}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dasim {

HWY_EXPORT(dispatched_target);

void limit_vector_instructions(std::string_view ceiling) {
  struct Level {
    std::string name;
    std::int64_t disabled;
  };
  // In Highway, better targets have lower bits, so TARGET - 1 masks all that are better.
  const std::vector<Level> levels = {
      {"avx512", 0}, {"avx2", HWY_AVX2 - 1}, {"baseline", HWY_STATIC_TARGET - 1}};
  hwy::DisableTargets(find_named(levels, ceiling, "set of vector instructions").disabled);
}

std::string vector_instructions() {
  const std::int64_t target = HWY_DYNAMIC_DISPATCH(dispatched_target)();
  if (target < HWY_AVX2) return "avx512";
  if (target == HWY_AVX2) return "avx2";
  return target == HWY_STATIC_TARGET ? "baseline" : lowercase(hwy::TargetName(target));
}

}  // namespace dasim
#endif
