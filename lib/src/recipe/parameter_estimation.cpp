#include "recipe/parameter_estimation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/options/values.hpp"
#include "core/registry.hpp"
#include "models/registry.hpp"

namespace dasim {
namespace {

struct Parameter {
  std::string name;
  std::string key;
  Range range;
};

// A model whose state ends with some of its parameters, which no step changes. Each column is
// advanced by a model made for its own values.
class ParameterizedModel final : public Model {
 public:
  ParameterizedModel(std::shared_ptr<const Model> plain, Settings settings, Options options,
                     std::vector<Parameter> parameters, arma::vec scales)
      : plain_(std::move(plain)),
        settings_(std::move(settings)),
        options_(std::move(options)),
        parameters_(std::move(parameters)),
        scales_(std::move(scales)) {
    if (plain_->geometry() == nullptr) return;
    geometry_ = *plain_->geometry();
    geometry_.coordinates.resize(geometry_.periods.n_elem, size());
    geometry_.coordinates.tail_cols(parameters_.size()).fill(arma::datum::nan);
  }

  [[nodiscard]] std::size_t size() const override { return plain_->size() + parameters_.size(); }
  [[nodiscard]] double dt() const override { return plain_->dt(); }
  [[nodiscard]] const Geometry* geometry() const override {
    return plain_->geometry() != nullptr ? &geometry_ : nullptr;
  }

  [[nodiscard]] std::vector<Field> fields() const override {
    std::vector<Field> fields = plain_->fields();
    for (std::size_t k = 0; k < parameters_.size(); ++k) {
      fields.push_back({parameters_[k].name, plain_->size() + k, 1, scales_(k)});
    }
    return fields;
  }

  [[nodiscard]] arma::vec own_values() const {
    arma::vec values(parameters_.size());
    std::ranges::transform(parameters_, values.begin(), [&](const Parameter& parameter) {
      return as_number(*settings_.table().find(parameter.key)).value_or(0);
    });
    return values;
  }

  [[nodiscard]] arma::vec typical_state(Random& random) const override {
    return arma::join_cols(plain_->typical_state(random), own_values());
  }

  void advance(arma::mat& states, double time, std::size_t steps) const override {
    const std::size_t n = plain_->size();
    for (arma::uword j = 0; j < states.n_cols; ++j) {
      arma::mat state = states.col(j).head(n);
      model_for(states.colptr(j) + n)->advance(state, time, steps);
      states.col(j).head(n) = state;
    }
  }

 private:
  // A value outside its key's range is clamped to the range.
  [[nodiscard]] std::unique_ptr<Model> model_for(const double* values) const {
    Table table = settings_.table();
    for (const Parameter& parameter : parameters_) {
      const Range& range = parameter.range;
      const double low = range.excludes_low ? range.low + 1e-12 : range.low;
      table.set(parameter.key, {std::clamp(*values++, low, range.high)});
    }
    try {
      return find_registered(models(), settings_.text("name"), "model")
          .make({std::move(table), options_});
    } catch (const InputError& error) {
      throw Divergence(fmt::format("the model refuses a member's parameters: {}", error.what()));
    }
  }

  std::shared_ptr<const Model> plain_;
  Settings settings_;
  Options options_;
  std::vector<Parameter> parameters_;
  arma::vec scales_;
  Geometry geometry_;
};

// The real-valued keys that can be estimated: not the time step, time limit or keys of the start.
std::vector<Parameter> estimable(const Section& model) {
  std::vector<Parameter> all;
  for (const Option& option :
       find_registered(models(), to_plain(*model.table.find("name")), "model").options) {
    if (option.type != Type::real || option.key == "dt" || option.key == "spin_up" ||
        option.key.ends_with("time_limit") || option.key == "period" ||
        option.key == "resolution" || option.key.starts_with("start_")) {
      continue;
    }
    if (model.table.find(option.key) != nullptr) {
      all.push_back({option.key, option.key, option.range});
    }
  }
  for (const auto& [name, value] : model.settings().mapping("parameters").entries) {
    all.push_back({name, "parameters." + name, {}});
  }
  return all;
}

arma::vec one_each(const Settings& estimate, const char* key, std::size_t count) {
  const arma::vec values = estimate.reals(key);
  if (values.n_elem != count) {
    estimate.refuse(key, fmt::format("needs {}, one for each parameter", counted(count, "number")));
  }
  return values;
}

}  // namespace

Covariance with_variances(const Covariance& covariance, const arma::vec& variances) {
  const arma::vec all = arma::join_cols(covariance.variances(), variances);
  if (covariance.is_diagonal()) return Covariance::diagonal(all);
  arma::mat matrix = arma::resize(covariance.dense(), all.n_elem, all.n_elem);
  matrix.diag() = all;
  return Covariance::full(matrix);
}

void append_parameters(Scenario& scenario, const Settings& estimate, const Settings& truth) {
  if (scenario.climatology.has("samples")) {
    estimate.refuse("parameters", "does not go with [climatology]; use [initial]");
  }
  const Section& section = scenario.model_section;
  const std::vector<Parameter> known = estimable(section);
  if (known.empty()) {
    estimate.refuse("parameters", "needs a model with a parameter that is a number in [model]");
  }
  std::vector<Parameter> chosen;
  for (const std::string& name : estimate.texts("parameters")) {
    if (std::ranges::count(chosen, name, &Parameter::name) > 0) {
      estimate.refuse("parameters", fmt::format("names {} twice", name));
    }
    chosen.push_back(
        find_named(known, name, "parameter", estimate.table().find("parameters")->origin));
  }
  const std::size_t count = chosen.size();
  const arma::vec deviations = one_each(estimate, "std", count);
  const auto forecast = std::make_shared<ParameterizedModel>(
      scenario.forecast.model, section.settings(), section.options, chosen, deviations);
  const auto nature = std::make_shared<ParameterizedModel>(scenario.truth.model, truth,
                                                           section.options, chosen, deviations);

  scenario.observations.instruments.observed_variables = scenario.forecast.model->size();
  scenario.parameter_guesses =
      estimate.has("mean") ? one_each(estimate, "mean", count) : forecast->own_values();
  if (!scenario.prior.mean.is_empty()) {
    scenario.prior.mean = arma::join_cols(scenario.prior.mean, nature->own_values());
  }
  scenario.prior.covariance = with_variances(scenario.prior.covariance, arma::square(deviations));
  const arma::vec drift =
      estimate.has("drift") ? one_each(estimate, "drift", count) : arma::vec(count);
  scenario.forecast.noise = with_variances(scenario.forecast.noise, arma::square(drift));
  scenario.truth.noise = with_variances(scenario.truth.noise, arma::zeros(count));
  scenario.forecast.model = forecast;
  scenario.truth.model = nature;
}

}  // namespace dasim
