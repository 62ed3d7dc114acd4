#include "experiment/manifest.hpp"

#include <fmt/format.h>

#include "core/platform.hpp"
#include "core/values.hpp"
#include "experiment/sections.hpp"
#include "io/toml_file.hpp"
#include "numerics/kernels/instructions.hpp"

namespace dasim {

std::string Manifest::text() const {
  Value::List names;
  for (const std::string& file : files) names.push_back({file});
  return to_toml_lines(table_of({{"format", {format_version}},
                                 {"version", {version()}},
                                 {"commit", {commit()}},
                                 {"blas", {blas_description()}},
                                 {"processor", {processor_name()}},
                                 {"vector_instructions", {vector_instructions()}},
                                 {"family", {recipe.family}},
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
  const Table all = read_toml_file(folder / file_name).top;
  Table known{.origin = all.origin};
  for (const Option& option : wanted) {
    const Value* value = all.find(option.key);
    if (value == nullptr) throw InputError(all.origin, "is not a manifest that dasim wrote");
    known.set(option.key, *value);
  }
  const Settings settings(known, wanted);
  if (settings.count("format") > format_version) {
    settings.refuse("format", "is newer than this dasim can read; use a newer one");
  }
  return {{settings.text("family"), settings.text("recipe"), settings.flag("quick")},
          settings.texts("files")};
}

}  // namespace dasim
