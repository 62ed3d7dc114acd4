#include "api/verification.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/text.hpp"
#include "experiment/kinds.hpp"
#include "experiment/start.hpp"
#include "methods/variational/verification.hpp"
#include "offline/cycling/own_files.hpp"
#include "recipe/plan.hpp"
#include "report/text_table.hpp"

namespace dasim {
namespace {

std::vector<std::string> verdict_row(const ModelCheck& check) {
  if (!check.applies()) return {check.name, "", "", "", "not provided"};
  const bool linear = check.limit_is_least && std::isinf(check.value) && check.passed();
  return {check.name, check.measure, linear ? "none left" : fmt::format("{:.3g}", check.value),
          fmt::format("at {} {:g}", check.limit_is_least ? "least" : "most", check.limit),
          check.passed() ? "passed" : "FAILED"};
}

}  // namespace

Verification verify_recipe(const std::filesystem::path& path, const Overrides& overrides) {
  Recipe recipe = load_recipe(path, recipe_kinds(), overrides);
  // A method that the model cannot serve must not keep the model from being checked.
  recipe.methods = {default_method("etkf")};
  const Plan plan(std::move(recipe), own_data_reader());
  Verification verification;
  for (const Case& one : plan.cases) {
    const Scenario& scenario = *one.scenario;
    const std::size_t steps = std::max<std::size_t>(scenario.observations.every, 1);
    // The truth may have more fields than the model.
    const arma::vec start =
        start_of(scenario, {scenario.seed}).truth.head(scenario.forecast.model->size());
    TextTable table = {{"check", "measure", "value", "limit", "verdict"}};
    for (const ModelCheck& check :
         verify_model(*scenario.forecast.model, scenario.observations.instruments.whole_network(),
                      start, scenario.prior.time, steps)) {
      table.push_back(verdict_row(check));
      if (check.applies() && !check.passed()) ++verification.failures;
    }
    verification.text += fmt::format("Over {}{}\n\n{}\n", counted(steps, "step"),
                                     one.description().substr(one.label.size()), aligned(table));
  }
  return verification;
}

}  // namespace dasim
