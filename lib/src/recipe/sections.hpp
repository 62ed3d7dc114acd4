#pragma once

#include <optional>
#include <string>
#include <vector>

#include "dasim/options.hpp"
#include "methods/registry.hpp"
#include "models/registry.hpp"

namespace dasim {

/// The format of recipes and results that this version writes.
inline constexpr std::int64_t format_version = 1;

/// A recipe section whose keys do not depend on a model or method.
struct SectionEntry {
  std::string name;  ///< Empty for the keys before any section.
  std::string summary;
  Options options;
};

inline constexpr double most_steps = 1e12;

Options observation_options();
Options output_options();

/// The keys of [model] for this model, with `name` and the noise.
Options model_options(const ModelEntry& model);
/// The keys of [truth]: those of the model, all optional.
Options truth_options(const ModelEntry& model);
/// The keys of [[method]] for this method, with `name` and `label`.
Options method_options(const MethodEntry& method);

/// The keys of [[spin_up]] for this method.
Options spin_up_options(const MethodEntry& method);

/// The alternatives `variance`, `std` and `covariance`, with a default variance if one is given.
Options spread_options(const std::string& of_what, Range range,
                       std::optional<double> variance = {});

}  // namespace dasim
