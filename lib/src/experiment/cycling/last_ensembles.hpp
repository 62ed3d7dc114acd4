#pragma once

#include <filesystem>

#include "parallel/journal.hpp"
#include "recipe/plan.hpp"

namespace dasim {

/// What `output.ensemble` asks for. A run writes its members into the journal, from where they join
/// the results.
class LastEnsembles {
 public:
  explicit LastEnsembles(const Plan& plan) : plan_(&plan) {}

  /// Relative to the results. Empty if the case has no members to write.
  [[nodiscard]] std::vector<std::string> files_of(const Case& one) const;
  void store(const Case& one, const Method& method, double time, const Journal& journal) const;
  void collect(const Journal& journal, const std::filesystem::path& folder) const;

 private:
  [[nodiscard]] std::filesystem::path folder_of(const Case& one) const;

  const Plan* plan_;
};

}  // namespace dasim
