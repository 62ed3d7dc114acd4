#include "api/own_functions.hpp"

#include <fmt/format.h>

#include "core/options/validation.hpp"
#include "core/options/values.hpp"
#include "models/external/declared_model.hpp"
#include "models/forwarding_model.hpp"
#include "models/registry.hpp"

namespace dasim {
namespace {

class FunctionModel final : public DeclaredModel {
 public:
  FunctionModel(const Settings& settings, ModelFunction advance)
      : DeclaredModel(settings),
        advance_(std::move(advance)),
        may_overflow_(settings.flag("may_overflow")) {}

  void advance(arma::mat& states, double time, std::size_t steps) const override {
    const arma::mat later = advance_(states, time, steps, parameters());
    require_answer_size(later, arma::size(states), "the model");
    if (!may_overflow_ && !later.is_finite()) {
      throw RunError(
          fmt::format("the model returned NaN or infinity at time {:g} (to count that as "
                      "divergence, set 'model.may_overflow')",
                      time));
    }
    // The states may be a window on a larger matrix, so they are overwritten in place.
    std::ranges::copy(later, states.begin());
  }

 private:
  void step_tangent(const arma::vec& /*state*/, arma::mat& /*directions*/,
                    double /*time*/) const override {
    throw RunError("a function as a model has no tangent");
  }
  void step_adjoint(const arma::vec& /*state*/, arma::vec& /*sensitivity*/,
                    double /*time*/) const override {
    throw RunError("a function as a model has no adjoint");
  }

  ModelFunction advance_;
  bool may_overflow_;
};

class ObservedByFunction final : public ForwardingModel {
 public:
  ObservedByFunction(std::shared_ptr<const Model> plain, Settings settings,
                     ObservingFunction observe)
      : ForwardingModel(std::move(plain)),
        settings_(std::move(settings)),
        observe_(std::move(observe)) {}

  // If the recipe does not say how many values there are, a trial on a state of ones shows it.
  [[nodiscard]] OwnOperator own_operator() const override {
    const std::size_t count = settings_.has("observations")
                                  ? settings_.count("observations")
                                  : observe_(arma::ones(size(), 1)).n_elem;
    if (count == 0) throw InputError("the observation operator returned no values");
    const auto checked = [observe = observe_, count](const arma::mat& states) {
      arma::mat values = observe(states);
      require_answer_size(values, arma::size(count, states.n_cols), "the observation operator");
      return values;
    };
    return declared_operator(settings_, geometry(), checked, count);
  }

 private:
  Settings settings_;
  ObservingFunction observe_;
};

ModelEntry function_model(ModelFunction advance) {
  const Options own = {*find_option(command_model().options, "may_overflow")};
  return {.name = "function",
          .summary = "Your own model, as a function",
          .options = own + DeclaredModel::options(),
          .make =
              [advance = std::move(advance)](const Settings& settings) {
                return std::make_unique<FunctionModel>(settings, advance);
              },
          .external = true};
}

constexpr std::string_view mark_of_operator = " with operator";

// The recipe that a run has stored has the marked name.
const ModelEntry& unmarked_model(const Value& name) {
  const std::string text = to_plain(name);
  return find_named(models(), text.substr(0, text.find(mark_of_operator)), "model", name.origin);
}

ModelEntry observed_by(ModelEntry entry, ObservingFunction observe) {
  entry.name += mark_of_operator;
  for (Option& option : declared_operator_options()) {
    option.needs.clear();
    if (find_option(entry.options, option.key) == nullptr) entry.options.push_back(option);
  }
  entry.make = [make = entry.make, observe = std::move(observe)](const Settings& settings) {
    return std::make_unique<ObservedByFunction>(make(settings), settings, observe);
  };
  return entry;
}

Table& section_of(TomlFile& recipe, const std::string& name) {
  const auto found = std::ranges::find(recipe.sections, name, &Table::name);
  return found != recipe.sections.end()
             ? *found
             : recipe.sections.emplace_back(Table{name, recipe.top.origin});
}

// A recipe for a program can serve for a function too, and so can the one that a run has stored.
void make_room_for_function(Table& model, const Options& options) {
  const Value* name = model.find("name");
  if (name == nullptr || to_plain(*name).starts_with("function")) return;
  if (to_plain(*name) != "command") {
    throw InputError(name->origin, fmt::format("'model.name' is {}, but a function is given as the "
                                               "model too; remove one",
                                               to_plain(*name)));
  }
  for (const Option& option : command_model().options) {
    if (find_option(options, option.key) == nullptr) model.erase(option.key);
  }
}

}  // namespace

// The caller sees the transpose, with a row for each state.
void require_answer_size(const arma::mat& answer, const arma::SizeMat& wanted, const char* giver) {
  if (arma::size(answer) == wanted) return;
  throw InputError(
      fmt::format("{} returned the shape ({}, {}), where ({}, {}) is needed: a row for each state",
                  giver, answer.n_cols, answer.n_rows, wanted.n_cols, wanted.n_rows));
}

std::string OwnFunctions::add_model(ModelFunction advance) {
  return models_.emplace_back(function_model(std::move(advance)), models()).name();
}

void OwnFunctions::put_into(TomlFile& recipe, ModelFunction advance, ObservingFunction observe) {
  if (!advance && !observe) return;
  if (observe) {
    Table& observations = section_of(recipe, "observations");
    if (const Value* named = observations.find("operator");
        named != nullptr && to_plain(*named) != "model") {
      throw InputError(named->origin,
                       "'observations.operator' is set, but a function is given as the "
                       "operator too; remove one");
    }
    observations.set("operator", {"model", observations.origin});
  }
  Table& model = section_of(recipe, "model");
  const Value* name = model.find("name");
  if (!advance && name == nullptr) return;  // The recipe's own check names this fault.
  const bool replaces = static_cast<bool>(advance);
  ModelEntry entry = replaces ? function_model(std::move(advance)) : unmarked_model(*name);
  if (observe) entry = observed_by(std::move(entry), std::move(observe));
  if (replaces) make_room_for_function(model, entry.options);
  model.set("name", {models_.emplace_back(std::move(entry), models()).name(), model.origin});
}

}  // namespace dasim
