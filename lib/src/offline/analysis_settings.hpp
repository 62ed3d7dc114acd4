#pragma once

#include "dasim/ensemble.hpp"
#include "dasim/registry.hpp"
#include "offline/store/ensemble_store.hpp"

namespace dasim {

/// The keys that `analyze` takes besides the method's.
Options analysis_options();

/// Throws InputError unless `analyze` has a method of that name.
const MethodEntry& analysis_method(const std::string& name, const Origin& origin = {});
/// Whether the method takes one state and static members, in place of an ensemble.
bool takes_static_members(const MethodEntry& method);
/// Whether `dasim analyze` takes the method.
inline bool can_analyze(const MethodEntry& method) {
  return method.traits.ensemble || takes_static_members(method);
}

/// All the keys that `analyze` takes with this method.
Options options_with(const MethodEntry& method);

/// The settings of one analysis.
struct AnalysisSettings {
  /// Throws InputError.
  AnalysisSettings(const AnalysisRequest& request, std::size_t members, Remarks& remarks);

  /// The value that a table such as `error_factor` has for a type, or for the variable that it
  /// observes.
  [[nodiscard]] std::optional<double> number_for(const std::string& table, const std::string& type,
                                                 const std::string& variable) const;
  [[nodiscard]] bool localizes() const { return all.has("localization"); }

  Settings all;
  const MethodEntry* method;  ///< For `enoi`, the one that does its work.
  Settings of_method;
};

}  // namespace dasim
