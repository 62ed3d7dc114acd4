#pragma once

#include "dasim/registry.hpp"

namespace dasim {

const std::vector<MethodEntry>& methods();

/// One run of the method. Throws InputError if the problem lacks what the method needs.
std::unique_ptr<Method> make_method(const MethodEntry& entry, const Settings& settings,
                                    const Problem& problem);

/// The key that says how many states the method draws from the prior. Empty if it draws none.
std::string sample_size_key(const MethodEntry& entry, const Settings& settings);

/// The key `noise_variance`. Every method gets it in a recipe, unless it declares it itself in
/// order to say when it has an effect.
Option noise_variance_option(Option::Condition effective = {});

/// An ensemble method's options where only its members count, as in `analyze` and in a spin-up.
/// Nothing is smoothed there, and particles are resampled every time.
Options for_members_only(Options options);

/// The factory of a method that is constructed from its settings and problem.
template <typename Concrete>
std::unique_ptr<Method> construct_method(const Settings& settings, const Problem& problem) {
  return std::make_unique<Concrete>(settings, problem);
}

#define DASIM_ENTRY(function) MethodEntry function();
#include "methods/list.inc"
#undef DASIM_ENTRY

}  // namespace dasim
