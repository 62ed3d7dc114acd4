#pragma once

#include "dasim/registry.hpp"

namespace dasim {

const std::vector<MethodEntry>& methods();

/// One run of the method. Throws InputError if the problem lacks what the method needs.
std::unique_ptr<Method> make_method(const MethodEntry& entry, const Settings& settings,
                                    const Problem& problem);

/// The key that says how many states the method draws from the prior. Empty if it draws none.
std::string sample_size_key(const MethodEntry& entry, const Settings& settings);

/// The factory of a method that is constructed from its settings and problem.
template <typename Concrete>
std::unique_ptr<Method> construct_method(const Settings& settings, const Problem& problem) {
  return std::make_unique<Concrete>(settings, problem);
}

#define DASIM_ENTRY(function) MethodEntry function();
#include "methods/list.inc"
#undef DASIM_ENTRY

}  // namespace dasim
