#include "methods/registry.hpp"

namespace dasim {

const std::vector<MethodEntry>& methods() {
  // clang-format off
  static const std::vector<MethodEntry> entries = {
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

}  // namespace dasim
