#include "results/manifest.hpp"

#include <algorithm>

#include "core/options/values.hpp"
#include "core/platform.hpp"
#include "io/toml_file.hpp"
#include "numerics/kernels/instructions.hpp"
#include "parallel/blas.hpp"
#include "recipe/sections.hpp"

namespace dasim {

Table Manifest::this_process() {
  return table_of({{"format", {format_version}},
                   {"version", {version()}},
                   {"commit", {commit()}},
                   {"blas", {blas_description()}},
                   {"processor", {processor_name()}},
                   {"vector_instructions", {vector_instructions()}}});
}

std::string Manifest::text() const {
  Value::List names;
  for (const std::string& file : files) names.push_back({file});
  return to_toml_lines(provenance) + to_toml_lines(table_of({{"family", {recipe.family}},
                                                             {"recipe", {recipe.name}},
                                                             {"quick", {recipe.quick}},
                                                             {"files", {names}}}));
}

Manifest Manifest::read(const std::filesystem::path& folder) {
  const Options wanted = {{.key = "format", .type = Type::integer, .required = true},
                          {.key = "family", .type = Type::text, .required = true},
                          {.key = "recipe", .type = Type::text, .required = true},
                          {.key = "quick", .type = Type::flag, .required = true},
                          {.key = "files", .type = Type::texts, .required = true}};
  Table all = read_toml_file(folder / file_name).top;
  Table known{.origin = all.origin};
  for (const Option& option : wanted) {
    const Value* value = all.find(option.key);
    if (value == nullptr) throw InputError(all.origin, "is not a manifest that dasim wrote");
    known.set(option.key, *value);
    if (option.key != "format") all.erase(option.key);
  }
  const Settings settings(known, wanted);
  if (settings.count("format") > format_version) {
    settings.refuse("format", "is newer than this dasim can read; use a newer one");
  }
  return {{settings.text("family"), settings.text("recipe"), settings.flag("quick")},
          settings.texts("files"),
          all};
}

std::vector<std::filesystem::path> result_folders(const std::filesystem::path& root) {
  if (std::filesystem::exists(root / "summary.csv")) return {root};
  std::vector<std::filesystem::path> folders;
  std::error_code unreadable;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(root, unreadable)) {
    if (entry.path().filename() == Manifest::file_name) {
      folders.push_back(entry.path().parent_path());
    }
  }
  if (folders.empty()) throw InputError(Origin{root.string()}, "holds no results of dasim");
  std::ranges::sort(folders);
  return folders;
}

}  // namespace dasim
