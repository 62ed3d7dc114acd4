#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "dasim/result_table.hpp"
#include "parallel/run_control.hpp"
#include "recipe/sections.hpp"
#include "scores/standard_errors.hpp"

namespace dasim {

struct Case;
struct Plan;
struct Recipe;
struct Scenario;

/// What a run of a recipe gives.
struct KindResults {
  std::vector<ResultTable> tables{};  ///< Among them "summary" and "first_cycles".
  SummaryRuns runs{};
};

/// One kind of experiment, which a recipe chooses with the key `kind`. All that differs between
/// the kinds is here; each has its folder in experiment/.
class RecipeKind {
 public:
  virtual ~RecipeKind() = default;

  [[nodiscard]] virtual std::string name() const = 0;
  [[nodiscard]] virtual std::string summary() const = 0;

  // From text to a plan.

  /// The sections that only this kind has.
  [[nodiscard]] virtual std::vector<SectionEntry> sections() const { return {}; }
  /// Whether a key of a section that all kinds share has any effect in this kind.
  [[nodiscard]] virtual bool uses(std::string_view /*section*/, std::string_view /*key*/) const {
    return true;
  }
  /// Whether the kind uses observations. If not, [observations] and [truth] serve only [[spin_up]].
  [[nodiscard]] virtual bool observes() const { return true; }
  /// The model to use in a kind whose recipes name none. Empty for the other kinds.
  [[nodiscard]] virtual std::string fixed_model() const { return {}; }
  /// How many steps of progress one run counts. The scenario is still being built, and lacks its
  /// [run] settings and any sampled prior. Throws InputError.
  [[nodiscard]] virtual std::size_t cycles(const Recipe& recipe,
                                           const Scenario& scenario) const = 0;
  /// Throws InputError for a case that this kind cannot run.
  virtual void require_workable(const Case& /*one*/) const {}

  // From the plan to tables.

  /// Every table that a run will have, as far as it is known beforehand: the columns, and in the
  /// summary also the rows without their scores.
  [[nodiscard]] virtual std::vector<ResultTable> blank_tables(const Plan& plan) const = 0;
  /// The files that a run will have besides its tables.
  [[nodiscard]] virtual std::vector<std::string> other_files(const Plan& /*plan*/) const {
    return {};
  }
  /// Output that is too large for memory goes straight into the folder. On a rank that does not
  /// lead, the folder's path is empty and the results are not used.
  [[nodiscard]] virtual KindResults run(const Plan& plan, const RunControl& control,
                                        const std::filesystem::path& folder) const = 0;
};

/// The first is the default.
using RecipeKinds = std::vector<const RecipeKind*>;

/// Every section that does not depend on a model or a method.
std::vector<SectionEntry> plain_sections(const RecipeKinds& kinds);

}  // namespace dasim
