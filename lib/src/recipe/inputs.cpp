#include "recipe/inputs.hpp"

#include <fmt/format.h>
#include <fstream>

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
  if (!std::filesystem::is_regular_file(path, no_file)) return;
  Digest sum;
  std::string piece(1U << 16U, '\0');
  for (std::ifstream file(path, std::ios::binary); file;) {
    file.read(piece.data(), std::ssize(piece));
    sum.add({piece.data(), static_cast<std::size_t>(file.gcount())});
  }
  text += fmt::format("{} with checksum {:016x}\n", path.filename().string(), sum.hash);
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
        if (option != nullptr && (option->type == Type::path || option->type == Type::paths)) {
          describe_files(value, {}, text);
        }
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
