#pragma once

#include "dasim/registry.hpp"

namespace dasim {

const std::vector<MethodEntry>& methods();

/// The factory of a method that is constructed from its settings and problem.
template <typename Concrete>
std::unique_ptr<Method> construct_method(const Settings& settings, const Problem& problem) {
  return std::make_unique<Concrete>(settings, problem);
}

#define DASIM_ENTRY(function) MethodEntry function();
#include "methods/list.inc"
#undef DASIM_ENTRY

}  // namespace dasim
