#include "parallel/journal.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>

#include "core/digest.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "dasim/error.hpp"

namespace dasim {
namespace {

constexpr std::string_view journal_magic = "dasim checkpoint ";
constexpr const char* entry_extension = ".checkpoint";
constexpr double minutes_worth_keeping = 10;

std::string journal_heading(int format, std::string_view bytes) {
  return fmt::format("{}{} {}\n", journal_magic, format, digest(bytes));
}

// The format that an entry's first line names, or 0.
int format_of(const std::string& start) {
  if (!start.starts_with(journal_magic)) return 0;
  return static_cast<int>(std::strtol(&start[journal_magic.size()], nullptr, 10));
}

}  // namespace

Journal::Journal(const std::filesystem::path& results, std::function<void(const std::string&)> warn)
    : folder_(results / ".dasim-unfinished"), warn_(std::move(warn)) {}

bool Journal::is_open() const { return std::filesystem::exists(entry("inputs")); }

void Journal::open(const std::string& inputs, const std::string& build, bool resume) const {
  if (is_open() && resume) {
    require_resumable(inputs);
    if (!holds("build", build) && warn_) {
      warn_(
          "this run began with another build or processor, so its last digits may differ from "
          "those of an unbroken one");
    }
    return;
  }
  if (is_open() && minutes_of_work() > minutes_worth_keeping && holds("inputs", inputs)) {
    throw InputError(Origin{folder_.string()},
                     fmt::format("holds {:.0f} minutes of work on this recipe; add --resume, or "
                                 "delete it to start again",
                                 minutes_of_work()));
  }
  if (is_open() && warn_) {
    warn_("starting again in place of an unfinished run, since --resume was not given");
  }
  discard();
  create_folder(folder_);
  store("build", build);
  store("inputs", inputs);
}

void Journal::require_resumable(const std::string& inputs) const {
  const Origin origin{entry("inputs").string()};
  if (format_of(first_bytes(entry("inputs"), journal_magic.size() + 4)) > checkpoint_format) {
    throw InputError(origin, "has a newer format than this dasim can read; use a newer one");
  }
  const std::optional<Packed> earlier = Journal(folder_.parent_path(), {}).load("inputs");
  if (!earlier) throw InputError(origin, "is damaged; start again without --resume");
  const std::string& stored = earlier->bytes;
  if (stored == inputs) return;
  const auto [before, now] = std::ranges::mismatch(stored, inputs);
  const auto line_at = [](const std::string& text, std::ptrdiff_t offset) {
    const std::size_t first = text.substr(0, static_cast<std::size_t>(offset)).rfind('\n') + 1;
    return shortened(text.substr(first, text.find('\n', first) - first), 100);
  };
  throw InputError(
      Origin{folder_.parent_path().string()},
      fmt::format("cannot be resumed, because the recipe has changed: it had '{}' "
                  "where it has '{}'; restore it, or start again without --resume",
                  line_at(stored, before - stored.begin()), line_at(inputs, now - inputs.begin())));
}

// The entry "inputs" goes first, so that a half-deleted journal does not count as open.
void Journal::discard() const {
  drop("inputs");
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

void Journal::tidy() const {
  std::error_code ignored;
  std::size_t entries = 0;
  for (const auto& item : std::filesystem::directory_iterator(folder_, ignored)) {
    if (item.path().extension() == entry_extension) ++entries;
  }
  if (entries <= 2) discard();
}

void Journal::store(const std::string& name, std::string_view bytes) const {
  AtomicFile whole(entry(name));
  whole.write(journal_heading(checkpoint_format, bytes));
  whole.write(bytes);
  whole.commit();
}

std::optional<Packed> Journal::load(const std::string& name) const {
  std::error_code absent;
  const std::uintmax_t size = std::filesystem::file_size(entry(name), absent);
  if (absent) return std::nullopt;
  std::string bytes = first_bytes(entry(name), size);
  const std::size_t start = bytes.find('\n') + 1;
  const int format = format_of(bytes);
  if (format < 1 || format > checkpoint_format ||
      !bytes.starts_with(journal_heading(format, std::string_view(bytes).substr(start)))) {
    report_damage(entry(name));
    return std::nullopt;
  }
  bytes.erase(0, start);
  return Packed{std::move(bytes), format};
}

bool Journal::holds(const std::string& name, const std::string& text) const {
  const std::optional<Packed> stored = load(name);
  return stored && stored->bytes == text;
}

void Journal::drop(const std::string& name) const {
  std::error_code ignored;
  std::filesystem::remove(entry(name), ignored);
}

void Journal::report_damage(const std::filesystem::path& path) const {
  if (warn_) warn_(fmt::format("{} is damaged, so its work is done again", path.string()));
}

std::filesystem::path Journal::entry(const std::string& name) const {
  return folder_ / (name + entry_extension);
}

double Journal::minutes_of_work() const {
  using Minutes = std::chrono::duration<double, std::ratio<60>>;
  return Minutes(std::filesystem::last_write_time(folder_) -
                 std::filesystem::last_write_time(entry("inputs")))
      .count();
}

}  // namespace dasim
