#include "experiment/offline_common.hpp"

#include <fmt/format.h>

#include "core/platform.hpp"
#include "core/validation.hpp"
#include "experiment/file_values.hpp"
#include "io/toml_file.hpp"

namespace dasim {

Table assigned_table(const OfflineRequest& request, const Options& options) {
  Table table{.origin = {"--set"}};
  for (const std::string& assignment : request.assignments) {
    auto [key, value] = parse_assignment(assignment);
    override_key(table, options, key, std::move(value));
  }
  resolve_file_values(table, options);
  return table;
}

MatrixFile open_ensemble(const OfflineRequest& request,
                         std::initializer_list<std::filesystem::path> other_inputs) {
  std::vector<std::filesystem::path> inputs = other_inputs;
  inputs.push_back(request.ensemble);
  for (const auto& input : inputs) {
    std::error_code ignored;
    if (std::filesystem::equivalent(input, request.out, ignored)) {
      throw InputError(
          fmt::format("--out would replace the input {}; name another file", input.string()));
    }
  }
  pin_blas_to_one_thread();
  return read_matrix_file(request.ensemble, {"member", "variable"});
}

}  // namespace dasim
