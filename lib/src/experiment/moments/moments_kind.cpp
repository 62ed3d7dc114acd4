#include <fmt/format.h>

#include "core/limits.hpp"
#include "experiment/kinds.hpp"
#include "experiment/moments/moment_errors.hpp"
#include "experiment/moments/reference_moments.hpp"

namespace dasim {
namespace {

Options propagation_options() {
  return {{.key = "steps",
           .type = Type::integers,
           .help = "lengths of the forecasts in model steps, ascending",
           .range = between(1, most_steps),
           .sweepable = false},
          {.key = "draws",
           .type = Type::integer,
           .help = "ensembles per repeat, for methods that sample",
           .fallback = 8,
           .range = between(1, 1e7),
           .needs = "steps"},
          {.key = "reference_members",
           .type = Type::integer,
           .help = "size of the reference ensemble, where the prior is normal and not a scalar",
           .fallback = 20000,
           .range = between(2, 1e8),
           .needs = "steps"}};
}

class MomentsKind final : public RecipeKind {
 public:
  [[nodiscard]] std::string name() const override { return "moments"; }
  [[nodiscard]] std::string summary() const override {
    return "the errors of one forecast's mean and covariance";
  }

  [[nodiscard]] std::vector<SectionEntry> sections() const override {
    return {
        {"propagation", "The forecasts of a recipe of the kind moments", propagation_options()}};
  }

  [[nodiscard]] bool uses(std::string_view section, std::string_view key) const override {
    if (section == "run") return key == "repeats";
    if (section == "output") return key == "figures";
    if (section == "observations") return key != "every";
    return section != "tuning" && section != "estimate" && !key.ends_with(".tune");
  }

  [[nodiscard]] bool observes() const override { return false; }

  // Progress counts one cycle for each forecast length.
  [[nodiscard]] std::size_t cycles(const Recipe& /*recipe*/,
                                   const Scenario& scenario) const override {
    constexpr std::size_t largest = 4000;
    const Settings& propagation = propagation_of(scenario);
    const std::size_t size = scenario.forecast.model->size();
    if (!propagation.has("steps")) {
      propagation.refuse("steps", "is missing; give the lengths of the forecasts");
    }
    if (!propagation.counts("steps").is_sorted("strictascend")) {
      propagation.refuse("steps", "must ascend");
    }
    if (size > largest) {
      propagation.refuse(
          "steps", fmt::format("compares whole covariances, which allows {} variables, not {}",
                               largest, size));
    }
    require_room(propagation, "reference_members",
                 static_cast<double>(propagation.count("reference_members") * size));
    return propagation.counts("steps").n_elem;
  }

  [[nodiscard]] std::vector<ResultTable> blank_tables(const Plan& plan) const override {
    return moment_tables(plan, blank_moments(plan));
  }

  [[nodiscard]] KindResults run(const Plan& plan, const RunControl& control,
                                const std::filesystem::path& /*folder*/) const override {
    const MomentResults results = run_moments(plan, control);
    return {moment_tables(plan, results),
            [cases = results.cases](std::size_t row, const std::string& column) {
              const MomentErrors& errors = cases[row / cases[0].size()][row % cases[0].size()];
              if (column == "mean_error") return errors.mean;
              return column == "covariance_error" ? errors.covariance : std::vector<BlockedScore>{};
            }};
  }
};

}  // namespace

const RecipeKind& moments_kind() {
  static const MomentsKind kind;
  return kind;
}

}  // namespace dasim
