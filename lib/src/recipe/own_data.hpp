#pragma once

#include <filesystem>
#include <functional>
#include <memory>

#include "dasim/method.hpp"
#include "recipe/recipe.hpp"

namespace dasim {

struct Case;
struct Scenario;
class Feed;
class Task;

/// The initial ensemble and the series of observations that a scenario takes from the user's files.
/// It is implemented in offline/cycling.
class OwnData {
 public:
  virtual ~OwnData() = default;

  [[nodiscard]] virtual bool has_ensemble() const = 0;
  /// So many members of the initial ensemble, or all if the count is 0, without their gaps.
  [[nodiscard]] virtual arma::mat states(std::size_t count, const RandomSource& random) const = 0;
  /// Throws InputError.
  virtual void require_workable(const Case& one) const = 0;

  /// Whether the case's members stay in files, and take the steps of `forecast` and `analyze`.
  [[nodiscard]] virtual bool stays_in_files(const Case& one) const = 0;
  /// The method of such a case.
  [[nodiscard]] virtual std::unique_ptr<Method> method_on_files(const Case& one,
                                                                const Problem& problem,
                                                                const Task& task) const = 0;
  /// For a scenario without a truth.
  [[nodiscard]] virtual std::unique_ptr<Feed> feed(const Case& one) const = 0;

  /// The files of the case's members, relative to their folder. Empty unless it has the layout of
  /// the initial ensemble.
  [[nodiscard]] virtual std::vector<std::filesystem::path> member_files(const Case& one) const = 0;
  virtual void write_members(const Method& method, double time,
                             const std::filesystem::path& folder) const = 0;
};

/// How a plan gets at the user's files. Both functions throw InputError.
struct OwnDataReader {
  /// Gives the keys that the recipe leaves out the values of its initial ensemble.
  std::function<void(Recipe&)> complete{};
  /// Puts a scenario that has only its models and prior onto the files. Null if it needs none.
  std::function<std::shared_ptr<const OwnData>(const Recipe&, Scenario&)> open{};
};

/// The keys that `analyze` shares with [observations], and those that it shares with [[method]].
Options observation_type_options();
Options file_method_options();
/// The keys that `perturb` shares with [initial].
Options perturbation_options();
/// What [initial] and [observations] have only for files.
Options initial_ensemble_options();
Options observation_series_options();

}  // namespace dasim
