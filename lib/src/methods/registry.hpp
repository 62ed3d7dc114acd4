#pragma once

#include "dasim/registry.hpp"

namespace dasim {

const std::vector<MethodEntry>& methods();

/// The factory of a method that is constructed from its settings and problem.
template <typename Concrete>
std::unique_ptr<Method> construct_method(const Settings& settings, const Problem& problem) {
  return std::make_unique<Concrete>(settings, problem);
}

MethodEntry climatology_method();
MethodEntry oi_method();
MethodEntry kf_method();
MethodEntry ekf_method();
MethodEntry enkf_method();
MethodEntry denkf_method();
MethodEntry etkf_method();
MethodEntry enkf_n_method();
MethodEntry eakf_method();
MethodEntry ensrf_method();
MethodEntry letkf_method();
MethodEntry ukf_method();
MethodEntry spkf_method();
MethodEntry lutkf_method();
MethodEntry cdf_method();
MethodEntry agr1_method();
MethodEntry agr2_method();
MethodEntry enqf_method();
MethodEntry eaqf_method();
MethodEntry qef_method();
MethodEntry pf_method();
MethodEntry three_d_var_method();
MethodEntry fgat_method();
MethodEntry four_d_var_method();
MethodEntry incremental_method();
MethodEntry four_d_envar_method();
MethodEntry ienks_method();

}  // namespace dasim
