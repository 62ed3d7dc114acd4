#include "recipe/inputs.hpp"

#include <fmt/format.h>

#include "core/digest.hpp"
#include "core/files.hpp"
#include "core/options/validation.hpp"
#include "core/options/values.hpp"
#include "recipe/tuned_values.hpp"

namespace dasim {
namespace {

// The words of a command may be files too, such as its script.
void describe_files(const Value& value, const std::filesystem::path& folder, std::string& text) {
  if (const auto* items = std::get_if<Value::List>(&value.data)) {
    for (const Value& item : *items) describe_files(item, folder, text);
    return;
  }
  const std::filesystem::path path = folder / to_plain(value);
  std::error_code no_file;
  const std::uintmax_t size = std::filesystem::file_size(path, no_file);
  if (!no_file) {
    text += fmt::format("{} with checksum {}\n", path.filename().string(),
                        digest(first_bytes(path, size)));
  }
}

}  // namespace

std::string describe_inputs(const Recipe& recipe, bool retune) {
  std::string text = retune ? "--retune\n" : "no --retune\n";
  for (const auto* sections : {&recipe.shared, &recipe.spin_up, &recipe.methods}) {
    for (const Section& section : *sections) {
      Table table = with_tuning_ranges(section);
      const Value* folder = section.table.find("folder");
      table.erase("folder");
      text += deliberate_settings(table, section.options, "\n");
      for (const auto& [key, value] : table.entries) {
        const Option* option = find_option(section.options, key);
        if (option != nullptr && option->type == Type::path) describe_files(value, {}, text);
        if (key == "command" && folder != nullptr) describe_files(value, to_plain(*folder), text);
      }
    }
  }
  for (const auto* tables : {&recipe.presentation, &recipe.tuned}) {
    for (const Table& table : *tables) text += deliberate_settings(table, {}, "\n");
  }
  return text;
}

}  // namespace dasim
