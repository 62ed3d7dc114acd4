#include "offline/forecast/restart_program.hpp"

#include <fmt/format.h>
#include <cmath>
#include <fstream>
#include <map>

#include "core/files.hpp"
#include "core/options/values.hpp"
#include "core/registry.hpp"
#include "core/text.hpp"
#include "offline/store/netcdf_store.hpp"

namespace dasim {

namespace {

namespace fs = std::filesystem;

std::string date_word(double time, const Calendar& calendar) {
  std::string text = calendar.origin ? calendar.text_of(time) : fmt::format("{:.15g}", time);
  std::ranges::replace(text, ' ', 'T');
  return text;
}

// A program that leaves the time as it was need not know of it.
void settle_time(const FileTime& found, const EnsembleStore& before, double start, double end,
                 const fs::path& path) {
  const Calendar& own = found.calendar;
  const double time = own.origin && before.calendar.origin
                          ? before.calendar.time_of(own.date_of(found.value))
                          : found.value * own.unit_seconds() / before.calendar.unit_seconds();
  const auto is_near = [&](double other) {
    return std::abs(time - other) <= (0.01 * (end - start)) + (1e-7 * std::abs(other));
  };
  if (is_near(before.time.value_or(start))) {
    NetcdfFile file(path, NetcdfFile::Mode::update);
    if (advance_time(file, found,
                     (end - time) * before.calendar.unit_seconds() / own.unit_seconds())) {
      file.close();
      return;
    }
  }
  if (!is_near(end)) {
    throw InputError(fmt::format("it holds the time {}, not {}", before.calendar.text_of(time),
                                 before.calendar.text_of(end)));
  }
}

// Returns what is wrong with a member's new file, if anything.
std::string fault_of(const fs::path& path, EnsembleSource source, const EnsembleStore& before,
                     double start, double end) {
  source.files = {path};
  source.variables = names_of(before.grids);
  try {
    const std::scoped_lock lock(NetcdfFile::mutex());
    std::optional<NetcdfStore> store(std::in_place, source);
    for (std::size_t field = 0; field < before.grids.size(); ++field) {
      const Grid& grid = store->grids[field];
      if (grid.shape != before.grids[field].shape) {
        throw InputError(fmt::format("'{}' has another shape", grid.name));
      }
      static_cast<void>(store->read(field, Slab::whole(Columns(grid)), {0, 1}));
    }
    const std::optional<FileTime> time = store->file_time();
    store.reset();
    if (time) settle_time(*time, before, start, end, path);
  } catch (const InputError& reason) {
    return fmt::format("wrote a file that cannot be used ({})", reason.what());
  }
  sync_file(path);
  return {};
}

}  // namespace

RestartProgram::RestartProgram(Settings model, const EnsembleSource& ensemble, std::size_t members)
    : model_(std::move(model)) {
  if (!NetcdfFile::recognizes(ensemble.files[0]) ||
      ensemble.files.size() * ensemble.copies != members) {
    model_.refuse("exchange", "is files, which needs an ensemble of one netCDF file per member");
  }
  if (model_.has("noise_covariance") || model_.real("noise_variance") > 0) {
    model_.refuse("exchange",
                  "is files, so the program must add any noise itself; remove the model's noise");
  }
}

double RestartProgram::end_of(const Leg& leg) const {
  return leg.start + (static_cast<double>(leg.steps) * model_.real("dt"));
}

ProgramRun RestartProgram::prepare_run(std::size_t member, const fs::path& input,
                                       const Calendar& calendar, const Leg& leg) const {
  const fs::path folder = fs::absolute(leg.work) / fmt::format("member-{:03}", member + 1);
  create_folder(folder);
  for (const char* name : {"input.nc", "output.nc"}) fs::remove(folder / name);
  copy_bytes(input, folder / "input.nc");
  const std::map<std::string, std::string> values = {
      {"{input}", "input.nc"},
      {"{output}", "output.nc"},
      {"{start}", fmt::format("{:.15g}", leg.start)},
      {"{end}", fmt::format("{:.15g}", end_of(leg))},
      {"{start_date}", date_word(leg.start, calendar)},
      {"{end_date}", date_word(end_of(leg), calendar)},
      {"{steps}", std::to_string(leg.steps)},
      {"{member}", std::to_string(member + 1)}};
  ProgramRun run{model_.texts("command"), folder, folder / leg.log_name,
                 model_.has("member_time_limit") ? model_.real("member_time_limit") : HUGE_VAL,
                 folder / "output.nc"};
  bool places_values = false;
  for (std::string& word : run.words) {
    // The program runs elsewhere, so the files that the command names get their whole paths.
    std::error_code no_file;
    const fs::path file = fs::absolute(model_.text("folder")) / word;
    if (fs::is_regular_file(file, no_file) &&
        (&word != run.words.data() || word.find('/') != std::string::npos)) {
      word = file.lexically_normal();
      continue;
    }
    for (const auto& [name, value] : values) {
      for (std::size_t at = 0; (at = word.find(name)) != std::string::npos; places_values = true) {
        word.replace(at, name.size(), value);
      }
    }
  }
  for (const char* name : {"{input}", "{output}", "{start}", "{end}"}) {
    if (!places_values) run.words.push_back(values.at(name));
  }
  for (const auto& [name, value] : model_.mapping("parameters").entries) {
    run.words.push_back(fmt::format("{}={}", name, to_plain(value)));
  }
  return run;
}

void RestartProgram::advance(const EnsembleSource& source, const EnsembleStore& store,
                             const std::vector<fs::path>& targets, const Leg& leg) const {
  const auto fault_at = [&](std::size_t member) {
    return fault_of(targets[member], source, store, leg.start, end_of(leg));
  };
  std::vector<std::size_t> waiting;
  for (std::size_t member = 0; member < targets.size(); ++member) {
    if (!NetcdfFile::recognizes(targets[member]) || !fault_at(member).empty()) {
      waiting.push_back(member);
    }
  }
  std::vector<std::string> failures;
  for (std::size_t attempt = 0; attempt <= model_.count("retries") && !waiting.empty(); ++attempt) {
    std::vector<ProgramRun> runs;
    for (const std::size_t member : waiting) {
      create_folder(fs::absolute(targets[member]).parent_path());
      runs.push_back(prepare_run(member, source.files[member], store.calendar, leg));
      runs.back().kept_as = fs::absolute(targets[member]);
    }
    leg.run(runs);
    failures.clear();
    const std::vector<std::size_t> tried = std::exchange(waiting, {});
    for (std::size_t k = 0; k < runs.size(); ++k) {
      const std::string failure = runs[k].failure.empty() ? fault_at(tried[k]) : runs[k].failure;
      if (failure.empty()) continue;
      waiting.push_back(tried[k]);
      std::ofstream(runs[k].log, std::ios::app) << "dasim: the program " << failure << '\n';
      failures.push_back(fmt::format("\n  member {} ({}) {}; see {}", tried[k] + 1,
                                     source.files[tried[k]].filename().string(), failure,
                                     runs[k].log));
    }
  }
  if (waiting.empty()) return;
  failures.resize(std::min<std::size_t>(failures.size(), 5));
  throw RunError(fmt::format("the model failed for {} from the time {}, in {} each:{}",
                             counted(waiting.size(), "member"), store.calendar.text_of(leg.start),
                             counted(model_.count("retries") + 1, "attempt"), join(failures, "")));
}

}  // namespace dasim
