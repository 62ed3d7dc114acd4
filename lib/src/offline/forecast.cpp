#include <fmt/format.h>

#include "core/options/validation.hpp"
#include "core/platform.hpp"
#include "core/registry.hpp"
#include "core/text.hpp"
#include "dasim/ensemble.hpp"
#include "models/registry.hpp"
#include "offline/ensemble_layout.hpp"
#include "recipe/scenario.hpp"
#include "recipe/sections.hpp"

namespace dasim {

ForecastOutcome forecast(Ensemble& ensemble, const ForecastRequest& request) {
  pin_blas_to_one_thread();
  const Options options = model_options(find_named(models(), request.model, "model"));
  require_well_formed(ensemble);
  const std::size_t size = ensemble.members.n_rows;
  Table table;
  if (find_option(options, "size") != nullptr) {
    table.set("size", {static_cast<std::int64_t>(size), {"the ensemble"}});
  }
  for (const auto& [key, value] : request.settings) override_key(table, options, key, value);
  table.set("name", {request.model});
  const NoisyModel noisy(Settings(table, options));
  if (noisy.model->size() != size) {
    throw InputError(fmt::format("the ensemble has {} per member, but the model has {}",
                                 counted(size, "number"),
                                 counted(noisy.model->size(), "variable")));
  }

  arma::mat members = ensemble.members;
  Dynamics(*noisy.model, noisy.noise)
      .advance_with_noise(members, {1, 0, request.steps}, {request.seed}, Purpose::member_noise);
  if (const arma::uvec bad = arma::find_nonfinite(members); !bad.is_empty()) {
    throw RunError(fmt::format("member {} overflowed; try a shorter time step", bad(0) / size));
  }
  ensemble.members = std::move(members);
  return {static_cast<double>(request.steps) * noisy.model->dt()};
}

}  // namespace dasim
