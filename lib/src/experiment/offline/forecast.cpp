#include <fmt/format.h>

#include "core/registry.hpp"
#include "core/validation.hpp"
#include "experiment/offline/common.hpp"
#include "experiment/scenario.hpp"
#include "experiment/sections.hpp"

namespace dasim {

ForecastReport forecast_file(const OfflineRequest& request, std::size_t steps) {
  const Options options = model_options(find_named(models(), request.name, "model", {"--model"}));
  Table table = assigned_table(request, options);
  const std::unique_ptr<EnsembleFile> ensemble = open_ensemble(request);
  arma::mat& members = ensemble->members;

  const Origin file{request.ensemble.files.front().string()};
  table.set("name", {request.name, {"--model"}});
  if (find_option(options, "size") != nullptr && table.find("size") == nullptr) {
    table.set("size", {static_cast<std::int64_t>(members.n_rows), file});
  }
  const NoisyModel noisy(Settings(table, options));
  if (noisy.model->size() != members.n_rows) {
    throw InputError(file, fmt::format("has {} per member, but the model has {}",
                                       counted(members.n_rows, "number"),
                                       counted(noisy.model->size(), "variable")));
  }
  Dynamics(*noisy.model, noisy.noise)
      .advance_with_noise(members, {1, 0, steps}, {request.seed}, Purpose::member_noise);
  if (const arma::uvec bad = arma::find_nonfinite(members); !bad.is_empty()) {
    throw RunError(
        fmt::format("member {} overflowed; try a shorter time step", bad(0) / members.n_rows));
  }
  return {static_cast<double>(steps) * noisy.model->dt(), write_ensemble(*ensemble, request)};
}

}  // namespace dasim
