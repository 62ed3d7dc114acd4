#include "methods/registry.hpp"

#include "core/registry.hpp"

namespace dasim {
namespace {

std::vector<MethodEntry>& method_entries() {
  // clang-format off
  static std::vector<MethodEntry> entries = {
      climatology_method(),
      oi_method(),
      kf_method(),
      ekf_method(),
      enkf_method(),
      denkf_method(),
      etkf_method(),
      enkf_n_method(),
      eakf_method(),
      ensrf_method(),
      letkf_method(),
      ukf_method(),
      spkf_method(),
      lutkf_method(),
      cdf_method(),
      agr2_method(),
      agr1_method(),
      enqf_method(),
      eaqf_method(),
      qef_method(),
      pf_method(),
      three_d_var_method(),
      fgat_method(),
      four_d_var_method(),
      incremental_method(),
      four_d_envar_method(),
      ienks_method(),
  };
  // clang-format on
  return entries;
}

}  // namespace

const std::vector<MethodEntry>& methods() { return method_entries(); }

void add_method(MethodEntry entry) { add_named(method_entries(), std::move(entry), "method"); }

}  // namespace dasim
