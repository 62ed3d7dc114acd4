// libFuzzer's entry to the readers. DASIM_READER picks one, and DASIM_SCRATCH names a folder for
// it. A reader may refuse its input, and do nothing else.
#include <cstdint>
#include <cstdlib>
#include <map>

#include "api/inspection.hpp"
#include "api/stored_results.hpp"
#include "core/files.hpp"
#include "core/packing.hpp"
#include "core/text.hpp"
#include "experiment/cycling/loop.hpp"
#include "experiment/kinds.hpp"
#include "experiment/moments/moment_errors.hpp"
#include "io/csv/matrix_file.hpp"
#include "io/csv/observation_table.hpp"
#include "io/obs_seq/obs_seq.hpp"
#include "io/units.hpp"
#include "offline/analysis.hpp"
#include "offline/store/ensemble_file.hpp"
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

// The first lines of the file, with empty ones for those that it lacks.
std::vector<std::string> first_lines(const Path& file, std::size_t count) {
  const std::string text = read_file(file);
  const std::vector<std::string_view> found = split_words(text, "\n");
  std::vector<std::string> lines(found.begin(), found.end());
  lines.resize(count);
  return lines;
}

// The lines are a date, the units of a time, a calendar's name and a number.
void read_dates(const Path& file) {
  const std::vector<std::string> lines = first_lines(file, 4);
  allow_refusal([&] {
    const Calendar calendar = Calendar::from(lines[1], lines[2]).value_or(Calendar{});
    static_cast<void>(calendar.units_text() + calendar.text_of(parse_real(lines[3]).value_or(0)));
    using enum Date::Order;
    for (const Date::Order order : {year_first, day_first, month_first}) {
      if (const auto date = Date::parse(lines[0], order)) {
        static_cast<void>(calendar.text_of(calendar.time_of(*date)));
      }
    }
  });
}

void read_units(const Path& file) {
  const std::vector<std::string> lines = first_lines(file, 2);
  allow_refusal([&] {
    unit_conversion(lines[0], lines[1]);
    unit_factor(lines[0], lines[1]);
    parse_duration(lines[0]);
    parse_budget(lines[0]);
  });
}

// The other forms of netCDF are HDF5 files, whose bytes only that library reads.
bool is_classic(const Path& file) { return first_bytes(file, 3) == "CDF"; }

// Observing a point of each field, and one beside it, brings the coordinates and heights into use.
void read_grids(const Path& file) {
  if (!is_classic(file)) return;
  allow_refusal([&] { inspect({.files = {file}}, "200M"); });
  allow_refusal([&] {
    const auto ensemble = EnsembleFile::open({.files = {file}});
    AnalysisRequest request{.method = "letkf"};
    for (const Grid& grid : ensemble->store().grids) {
      for (const double shift : {0.0, 0.1}) {
        ObservationRecord record{.value = 0, .variance = 1, .variable = grid.name};
        for (std::size_t axis = 0; axis < record.place.size(); ++axis) {
          record.place.at(axis) = grid.coordinate(axis, grid.size() / 2) + shift;
        }
        request.observations.push_back(record);
      }
    }
    Workspace workspace({}, 2e8);
    observe_store(ensemble->store(), request, workspace);
  });
}

void read_observed_variables(const Path& file) {
  if (!is_classic(file)) return;
  allow_refusal([&] {
    const NetcdfFile opened(file, NetcdfFile::Mode::read);
    for (const NetcdfFile::Variable& variable : opened.variables()) {
      allow_refusal([&] { read_observation_file(file, {.quantities = {{variable.name, ""}}}); });
    }
  });
}

// The parts between zero bytes are the files of a results folder.
void read_results(const Path& file) {
  const std::string text = read_file(file);
  std::vector<std::string_view> parts = split_words(text, std::string_view("\0", 1));
  const std::array names = {"manifest.toml", "recipe.toml", "summary.csv", "claims.csv"};
  parts.resize(names.size());
  const Path folder = file.parent_path();
  for (std::size_t k = 0; k < names.size(); ++k) write_text_file(folder / names.at(k), parts[k]);
  allow_refusal([&] { Manifest::read(folder); });
  allow_refusal([&] { stored_overview(folder); });
  allow_refusal([&] {
    ResultTables tables(folder);
    check_against(tables, folder);
  });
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
      {"dates", dasim::read_dates},
      {"units", dasim::read_units},
      {"grids", dasim::read_grids},
      {"netcdf_observations", dasim::read_observed_variables},
      {"obs_seq", dasim::read_obs_seq},
      {"results", dasim::read_results},
      {"recipe", dasim::read_recipe},
      {"checkpoint", dasim::read_checkpoint}};
  static const Path file = Path(dasim::required_variable("DASIM_SCRATCH")) / "input";
  dasim::write_text_file(file, {reinterpret_cast<const char*>(data), size});
  readers.at(dasim::required_variable("DASIM_READER"))(file);
  return 0;
}
// NOLINTEND(readability-identifier-naming)
