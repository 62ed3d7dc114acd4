#include <fmt/format.h>

#include "api/own_functions.hpp"
#include "core/options/validation.hpp"
#include "methods/ensemble/ensemble_filter.hpp"
#include "methods/registry.hpp"
#include "recipe/sections.hpp"

namespace dasim {
namespace {

class FunctionFilter final : public EnsembleFilter {
 public:
  FunctionFilter(const Settings& settings, const Problem& problem, FilterFunction update,
                 Table keys)
      : EnsembleFilter(settings, problem),
        update_(std::move(update)),
        geometry_(problem.dynamics->model().geometry()),
        keys_(std::move(keys)) {
    for (auto& [key, value] : keys_.entries) value = *settings.table().find(key);
  }

  [[nodiscard]] bool works_in_parts() const override { return false; }

 private:
  void update(Sample& state, const Sample& predicted, const Observations& observations,
              const Cycle& cycle) override {
    arma::mat members = update_(
        {Sample(state).to_members(), Sample(predicted).to_members(), &observations, geometry_,
         random().stream(Purpose::perturbed_observations, cycle.number).bits(), &keys_});
    require_answer_size(members, arma::size(state.deviations), "the filter");
    if (!members.is_finite()) throw Divergence("the filter returned NaN or infinity");
    state = Sample(std::move(members));
  }

  FilterFunction update_;
  const Geometry* geometry_;
  Table keys_;
};

Option option_with_default(const std::string& key, const Value& value) {
  constexpr std::array types = {Type::flag, Type::integer, Type::real, Type::text, Type::reals};
  return {.key = key,
          .type = types.at(value.data.index()),
          .help = "a key of your filter",
          .fallback = value.data};
}

}  // namespace

std::string OwnFunctions::add_filter(const std::string& name, FilterFunction update,
                                     const Table& keys) {
  MethodEntry entry{
      .name = name,
      .summary = "Your own filter, as a function",
      .options = EnsembleFilter::options(),
      .make =
          [update = std::move(update), keys](const Settings& settings, const Problem& problem) {
            return std::make_unique<FunctionFilter>(settings, problem, update, keys);
          },
      .traits = {.ensemble = true}};
  const Options taken = method_options(entry);
  for (const auto& [key, value] : keys.entries) {
    if (find_option(taken, key) != nullptr) {
      throw InputError(
          fmt::format("the filter {} has a parameter '{}', which dasim applies itself; "
                      "remove or rename it",
                      name, key));
    }
    entry.options.push_back(option_with_default(key, value));
  }
  return methods_.emplace_back(std::move(entry), methods()).name();
}

}  // namespace dasim
