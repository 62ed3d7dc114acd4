#include "api/manual.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "api/catalog.hpp"
#include "core/options/validation.hpp"
#include "core/options/values.hpp"
#include "core/registry.hpp"
#include "experiment/kinds.hpp"
#include "offline/analysis_settings.hpp"
#include "offline/perturbation.hpp"
#include "recipe/presentation.hpp"
#include "recipe/recipe.hpp"
#include "recipe/sections.hpp"
#include "report/text_table.hpp"

namespace dasim {
namespace {

struct Topic {
  std::string name;
  std::string kind;
  std::string summary;
  Options options;
  std::string needs{};
};

// The traits in a sentence or two.
std::string traits_text(const MethodTraits& traits) {
  const auto words_for = [](std::initializer_list<std::pair<bool, const char*>> all) {
    std::vector<std::string> words;
    for (const auto& [holds, word] : all) {
      if (holds) words.emplace_back(word);
    }
    return join(words, "; ");
  };
  const std::string is =
      words_for({{traits.ensemble, "has members, so `dasim analyze` and [[spin_up]] take it"},
                 {traits.window, "can analyze a window of several times"}});
  const std::string needs =
      words_for({{traits.needs_linearity, "a linear model and operator"},
                 {traits.needs_tangent, "the model's tangent"},
                 {traits.needs_adjoint, "the model's adjoint"},
                 {traits.needs_operator_derivatives, "the observation operator's derivatives"},
                 {traits.full_covariance, "room for n x n matrices"},
                 {traits.localizes, "places, if it is to localize"}});
  return (is.empty() ? "" : " It " + is + ".") + (needs.empty() ? "" : " It needs " + needs + ".");
}

std::vector<Topic> topics() {
  std::vector<Topic> all;
  for (const SectionEntry& section : plain_sections(recipe_kinds())) {
    all.push_back({section.name.empty() ? "recipe" : section.name, "section", section.summary,
                   section.options});
  }
  for (const SectionEntry& section : presentation_sections()) {
    all.push_back({section.name, "section", section.summary, section.options});
  }
  Options stage = spin_up_options(etkf_method());
  stage.erase(stage.begin() + 1, stage.end() - 3);
  all.push_back({"spin_up", "section",
                 "A stage of assimilation that turns the climatology into the prior, with the keys "
                 "of its ensemble method too",
                 stage});
  all.push_back({"perturb", "command", "The keys of `dasim perturb`", perturb_options()});
  for (const ModelEntry& model : models()) {
    all.push_back({model.name, "model", model.summary, model_options(model)});
  }
  for (const MethodEntry& method : methods()) {
    all.push_back({method.name, "method", method.summary, method_options(method),
                   traits_text(method.traits)});
  }
  all.push_back(
      {"analyze", "command", "What --set takes besides the method's keys", analysis_options()});
  for (Topic& topic : all) {
    if (topic.kind == "section") continue;
    std::erase_if(topic.options, [](const Option& o) { return o.key == "name"; });
  }
  return all;
}

std::string default_of(const Option& option) {
  if (option.required) return "required";
  return option.fallback ? to_toml({*option.fallback}) : "";
}

std::string meaning_of(const Option& option, const Options& options) {
  std::string meaning = option.help;
  std::vector<std::string> alternatives;
  for (const Option& other : options) {
    if (!option.group.empty() && other.group == option.group && other.key != option.key) {
      alternatives.push_back(other.key);
    }
  }
  if (!alternatives.empty()) meaning += "; instead of " + join(alternatives);
  if (!option.needs.empty()) meaning += "; only with " + option.needs;
  if (!option.unless.empty()) meaning += "; not with " + option.unless;
  if (option.effective.holds) meaning += "; has an effect only with " + option.effective.words;
  return meaning;
}

template <typename Entry>
std::string listing(const std::string& heading, const std::vector<Entry>& entries) {
  TextTable table = {{heading, ""}};
  for (const Entry& entry : entries) table.push_back({"  " + entry.name, entry.summary});
  return aligned(table);
}

// Keys with a chosen value stand as they are; the others are comments that show their default.
std::string commented_keys(const Options& options, const Table& chosen) {
  std::string text;
  for (const Option& option : options) {
    const Value* value = chosen.find(option.key);
    if (value == nullptr && option.required) {
      throw InputError(fmt::format("no starter value is known for '{}'", option.key));
    }
    text += wrapped(meaning_of(option, options), "## ", 100);
    if (value != nullptr) {
      text += fmt::format("{} = {}\n", option.key, to_toml(*value));
    } else {
      text += fmt::format("# {} = {}\n", option.key, option.fallback ? default_of(option) : "...");
    }
  }
  return text;
}

}  // namespace

std::string inventory() {
  std::string text = listing("Models", models()) + '\n' + listing("Methods", methods());
  for (const Family& family : families()) {
    TextTable table = {{"dasim " + family.name, ""}};
    for (const ShippedRecipe& recipe : shipped_recipes(family)) {
      const bool headline = std::ranges::count(family.headline, recipe.name) > 0;
      table.push_back({"  " + recipe.name, load_recipe(recipe.path, recipe_kinds()).title() +
                                               (headline ? " (default)" : "")});
    }
    text += '\n' + aligned(table);
  }
  return text;
}

std::string describe(const std::string& name) {
  const std::vector<Topic> all = topics();
  const Topic& topic = find_named(all, name, "model, method or section");
  std::string text = wrapped(
      fmt::format("{} ({}): {}.{}", topic.name, topic.kind, topic.summary, topic.needs), "");
  for (const Option& option : topic.options) {
    const std::string fallback = (option.fallback ? "default " : "") + default_of(option);
    text += '\n' + wrapped(fmt::format("{}: {}{}{}", option.key, describe_values(option),
                                       fallback.empty() ? "" : "; ", fallback),
                           "  ");
    text += wrapped(meaning_of(option, topic.options), "      ");
  }
  return text;
}

std::vector<std::string> analysis_keys() {
  std::set<std::string> keys;
  for (const MethodEntry& method : methods()) {
    if (!can_analyze(method)) continue;
    for (const Option& option : options_with(method)) keys.insert(option.key);
  }
  for (const char* idle : {"members", "sampling", "smoother", "lag"}) keys.erase(idle);
  return {keys.begin(), keys.end()};
}

std::vector<std::string> forecast_keys() {
  std::set<std::string> keys;
  for (const ModelEntry& model : models()) {
    for (const Option& option : model_options(model)) keys.insert(option.key);
  }
  keys.erase("name");
  return {keys.begin(), keys.end()};
}

std::string options_reference() {
  std::string text =
      "# Options\n\nEvery key of every section, model and method. `make docs` writes this page "
      "from "
      "the declarations in the code;\n`dasim describe NAME` prints one entry.\n";
  for (const Topic& topic : topics()) {
    TextTable table = {{"Key", "Values", "Default", "Meaning"}};
    for (const Option& option : topic.options) {
      table.push_back({"`" + option.key + "`", describe_values(option), default_of(option),
                       meaning_of(option, topic.options)});
    }
    text += fmt::format("\n## `{}` ({})\n\n{}.{}\n\n{}", topic.name, topic.kind, topic.summary,
                        topic.needs, markdown(table));
  }
  return text;
}

std::string starter_recipe(const std::string& model_name, const std::string& method_name) {
  const ModelEntry& model = find_named(models(), model_name, "model", {"--model"});
  const MethodEntry& method = find_named(methods(), method_name, "method", {"--method"});
  std::map<std::string, Table> chosen = {
      {"",
       table_of({{"format", {format_version}}, {"title", {method.name + " on " + model.name}}})},
      {"model", table_of({{"name", {model.name}}})},
      {"initial", table_of({{"variance", {0.1}}})},
      {"observations", table_of({{"variance", {1.0}}})},
      {"run", table_of({{"cycles", {2000}}, {"burn_in", {200}}})},
      {"output", {}},
      {"method", table_of({{"name", {method.name}}, {"members", {40}}, {"inflation", {1.06}}})}};

  for (const auto& [key, value] : model.starter) chosen["model"].set(key, value);
  for (const auto& [key, value] : method.starter) chosen["method"].set(key, value);
  if (method.name == "gamma") {
    chosen["observations"] = table_of({{"variance", {1e-6}}, {"distribution", {"log-normal"}}});
  }
  const auto made =
      model.external ? nullptr : model.make(Settings(chosen["model"], model_options(model)));
  // Variances that suit the Lorenz models would blow up one with much smaller variables.
  const double unit = !made ? 1 : std::pow(variable_scales(*made).min(), 2);
  if (unit != 1) chosen["initial"].set("variance", {0.1 * unit});
  if (unit != 1) chosen["method"].erase("noise_variance");
  if (!made || made->geometry() == nullptr) {
    chosen["method"].erase("localization");
  } else if (made->geometry()->sphere_radius > 0 &&
             chosen["method"].find("localization") != nullptr) {
    chosen["method"].set("localization", {3000.0});
  }

  std::string text =
      "## Run this with `dasim run FILE`. A list in place of one value, such as members = [10, "
      "20],\n"
      "## sweeps over it, and inflation = { tune = [1.0, 1.3] } finds the best value in a range.\n"
      "## A key behind one # shows its default.\n\n";
  for (const SectionEntry& section : plain_sections(recipe_kinds())) {
    if (!chosen.contains(section.name)) continue;
    if (!section.name.empty()) text += fmt::format("\n[{}]\n", section.name);
    text += commented_keys(section.options, chosen.at(section.name));
    if (section.name.empty()) {
      text += "\n[model]\n" + commented_keys(model_options(model), chosen.at("model"));
    }
  }
  text +=
      "\n## Repeat this section to compare methods on the same truth and "
      "observations.\n[[method]]\n";
  return text + commented_keys(method_options(method), chosen.at("method")) +
         "\n## What --quick changes.\n[quick]\nrun.cycles = 400\n";
}

}  // namespace dasim
