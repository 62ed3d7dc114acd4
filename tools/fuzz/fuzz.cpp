// libFuzzer's entry to the readers. DASIM_READER picks one, and DASIM_SCRATCH names a folder for
// it. A reader may refuse its input, and do nothing else.
#include <cstdint>
#include <cstdlib>
#include <map>

#include "core/files.hpp"
#include "core/packing.hpp"
#include "experiment/cycling/loop.hpp"
#include "experiment/kinds.hpp"
#include "experiment/moments/moment_errors.hpp"
#include "io/csv/matrix_file.hpp"
#include "io/csv/observation_table.hpp"
#include "io/obs_seq/obs_seq.hpp"
#include "parallel/journal.hpp"
#include "recipe/presentation.hpp"

namespace dasim {
namespace {

using Path = std::filesystem::path;

template <typename Read>
void allow_refusal(const Read& read) {
  try {
    read();
  } catch (const InputError&) {  // NOLINT(*-empty-catch)
  } catch (const RunError&) {    // NOLINT(*-empty-catch)
  }
}

void read_csv(const Path& file) {
  allow_refusal([&] { read_matrix_file(file); });
  allow_refusal([&] { read_long_observations(file); });
  allow_refusal([&] { read_wide_observations(file, {"a", "b"}); });
}

void read_obs_seq(const Path& file) {
  allow_refusal([&] { static_cast<void>(ObsSeq(file).observation_file()); });
}

// No model is built, since a recipe may name code to run.
void read_recipe(const Path& file) {
  allow_refusal([&] {
    const Recipe recipe = load_recipe(file, recipe_kinds());
    const Presentation presentation(recipe.presentation);
    resolved_text(recipe);
  });
}

// No mutation would pass the checksum, so what follows the heading is also read without it.
void read_checkpoint(const Path& file) {
  const Journal journal(file.parent_path(), {});
  create_folder(journal.file(""));
  const std::string bytes = read_file(file);
  write_text_file(journal.file("inputs.checkpoint"), bytes);
  allow_refusal([&] { journal.open("other inputs", "", true); });
  for (int format = 1; format <= checkpoint_format; ++format) {
    const Packed content{bytes.substr(bytes.find('\n') + 1), format};
    allow_refusal([&] { unpacked<RunResult>(content); });
    allow_refusal([&] { unpacked<CycleRecord>(content); });
    allow_refusal([&] { unpacked<MomentResults>(content); });
  }
}

std::string required_variable(const char* name) {
  const char* value = std::getenv(name);
  if (value == nullptr) throw InputError(std::string(name) + " is not set; use `make fuzz`");
  return value;
}

}  // namespace
}  // namespace dasim

// NOLINTBEGIN(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using dasim::Path;
  static const std::map<std::string, void (*)(const Path&)> readers = {
      {"csv", dasim::read_csv},
      {"obs_seq", dasim::read_obs_seq},
      {"recipe", dasim::read_recipe},
      {"checkpoint", dasim::read_checkpoint}};
  static const Path file = Path(dasim::required_variable("DASIM_SCRATCH")) / "input";
  dasim::write_text_file(file, {reinterpret_cast<const char*>(data), size});
  readers.at(dasim::required_variable("DASIM_READER"))(file);
  return 0;
}
// NOLINTEND(readability-identifier-naming)
