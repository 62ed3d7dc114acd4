#include "experiment/offline/common.hpp"

#include <fmt/format.h>

#include "core/platform.hpp"
#include "core/text.hpp"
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

std::unique_ptr<EnsembleFile> open_ensemble(
    const OfflineRequest& request, std::initializer_list<std::filesystem::path> other_inputs) {
  pin_blas_to_one_thread();
  std::unique_ptr<EnsembleFile> ensemble = EnsembleFile::open(request.ensemble);
  std::vector<std::filesystem::path> inputs = request.ensemble.files;
  inputs.insert(inputs.end(), other_inputs);
  std::error_code ignored;
  for (const auto& output : ensemble->outputs(request.out)) {
    for (const auto& input : inputs) {
      if (std::filesystem::equivalent(input, output, ignored)) {
        throw InputError(
            fmt::format("--out would replace the input {}; name another", input.string()));
      }
    }
    if (std::filesystem::is_directory(output, ignored)) {
      throw InputError(Origin{"--out"},
                       fmt::format("{} is a folder; name a file", output.string()));
    }
  }
  return ensemble;
}

std::vector<std::string> write_ensemble(const EnsembleFile& ensemble,
                                        const OfflineRequest& request) {
  const std::size_t clipped = ensemble.write(request.out);
  if (clipped == 0) return {};
  return {fmt::format(
      "{} lay beyond what the file's packing or valid range allows, and went to its limit",
      counted(clipped, "value"))};
}

}  // namespace dasim
