#include <fmt/format.h>

#include "core/registry.hpp"
#include "core/validation.hpp"
#include "experiment/offline_common.hpp"
#include "experiment/scenario.hpp"
#include "experiment/sections.hpp"

namespace dasim {

double forecast_file(const OfflineRequest& request, std::size_t steps) {
  const Options options = model_options(find_named(models(), request.name, "model", {"--model"}));
  Table table = assigned_table(request, options);
  MatrixFile ensemble = open_ensemble(request);
  arma::mat& members = ensemble.columns;

  const Origin file{request.ensemble.string()};
  table.set("name", {request.name, {"--model"}});
  if (find_option(options, "size") != nullptr && table.find("size") == nullptr) {
    table.set("size", {static_cast<std::int64_t>(members.n_rows), file});
  }
  const NoisyModel noisy(Settings(table, options));
  if (noisy.model->size() != members.n_rows) {
    throw InputError(
        file, fmt::format("has {} per row, but the model has {}", counted(members.n_rows, "number"),
                          counted(noisy.model->size(), "variable")));
  }
  Dynamics(*noisy.model, noisy.noise)
      .advance_with_noise(members, {1, 0, steps}, {request.seed}, Purpose::member_noise);
  if (const arma::uvec bad = arma::find_nonfinite(members); !bad.is_empty()) {
    throw RunError(
        fmt::format("member {} overflowed; try a shorter time step", bad(0) / members.n_rows));
  }
  write_matrix_file(request.out, ensemble);
  return static_cast<double>(steps) * noisy.model->dt();
}

}  // namespace dasim
