#include "io/obs_seq/obs_seq.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/files.hpp"
#include "core/no_value.hpp"
#include "core/text.hpp"
#include "io/obs_seq/records.hpp"
#include "io/text_file.hpp"

namespace dasim {
namespace {

constexpr std::string_view opening_word = "obs_sequence";
constexpr double worst_usable_flag = 3;

bool is_binary_sequence(std::string_view start) {
  return start.size() >= 16 && start.substr(4, 12) == opening_word &&
         (start[0] == 12 || start[3] == 12);
}

std::string type_name(const ObsSeq& sequence, long type) {
  return sequence.types.contains(type) ? sequence.types.at(type) : std::to_string(type);
}

template <typename Records>
ObsSeq::Observation read_observation(Records& records, ObsSeq& sequence) {
  ObsSeq::Observation observation{.line = records.open_observation()};
  for (std::size_t i = 0; i < sequence.value_names.size(); ++i) {
    observation.values.push_back(records.reals(1, "a value")[0]);
  }
  for (std::size_t i = 0; i < sequence.flag_names.size(); ++i) {
    observation.flags.push_back(records.reals(1, "a flag")[0]);
  }
  observation.next = records.integers(3, "the links of the list")[1];
  observation.location = records.location(sequence.location);
  observation.type = records.integers(1, "a type")[0];
  records.finish(observation, type_name(sequence, observation.type));
  return observation;
}

// DART takes a record out of the list by changing the links, and still writes it.
void follow_links(std::vector<ObsSeq::Observation> stored, long key, long last, ObsSeq& sequence) {
  long previous = key;
  while (key > 0 && key <= std::ssize(stored) &&
         stored[static_cast<std::size_t>(key) - 1].key == 0) {
    ObsSeq::Observation& observation = stored[static_cast<std::size_t>(key) - 1];
    observation.key = key;
    previous = std::exchange(key, observation.next);
    sequence.observations.push_back(std::move(observation));
  }
  sequence.unlinked = stored.size() - sequence.observations.size();
  if (sequence.unlinked > 0 && (key > 0 || previous != last)) {
    throw InputError(
        Origin{sequence.source},
        fmt::format("its links reach {} of its {}, and do not end at the last",
                    sequence.observations.size(), counted(stored.size(), "observation")));
  }
}

// No memory is reserved from the counts in the header, because they may be wrong.
template <typename Records>
void read_sequence(Records records, ObsSeq& sequence) {
  if (records.name() != opening_word) records.refuse("expected obs_sequence");
  sequence.header = records.name();
  if (sequence.header != "obs_type_definitions" && sequence.header != "obs_kind_definitions") {
    records.refuse("expected obs_type_definitions or obs_kind_definitions");
  }
  for (long i = records.integers(1, "the number of types")[0]; i > 0; --i) {
    sequence.types.insert(records.type());
  }
  const std::vector<long> counts =
      records.integers(4, "the numbers of copies, flags and observations");
  for (long i = 0; i < counts[0]; ++i) sequence.value_names.push_back(records.name());
  for (long i = 0; i < counts[1]; ++i) sequence.flag_names.push_back(records.name());
  const std::vector<long> ends = records.integers(2, "the first and last keys");
  std::vector<ObsSeq::Observation> stored;
  while (std::ssize(stored) < counts[2]) stored.push_back(read_observation(records, sequence));
  follow_links(std::move(stored), ends[0], ends[1], sequence);
}

bool is_on_globe(const std::string& location) { return location == "loc3d" || location == "loc2s"; }

// DART's ocean models take the code for a height to mean a depth, so its direction is left open.
void place(const std::vector<double>& location, bool on_globe, ObservationRecord& record) {
  const double factor = on_globe ? 180 / std::numbers::pi : 1;
  record.place = {factor * location[0], location.size() > 1 ? factor * location[1] : no_value,
                  location.size() == 3 ? location[2] : no_value};
  if (location.size() < 4) return;
  const double code = location[3];
  if (code == -1) record.heights = {{Vertical::surface, 0}};
  if (code == 1) record.heights = {{Vertical::level, location[2]}};
  if (code == 2) record.heights = {{Vertical::pressure, location[2], "Pa"}};
  if (code == 3) record.heights = {{Vertical::unspecified, location[2], "m"}};
  if (code == 4) record.heights = {{Vertical::scale_height, location[2]}};
}

void assign_times(const ObsSeq& sequence, const Calendar& calendar, ObservationFile& file) {
  const Calendar own{"seconds", Date{1601, 1, 1}};
  // No real observation is older than 1700, so earlier days count in the model's own calendar.
  constexpr long first_real_day = 36'000;
  const Calendar from_year_one{"seconds", Date{}, calendar.name};
  std::vector<std::optional<Date>> dates;
  for (std::size_t k = 0; k < file.records.size(); ++k) {
    const ObsSeq::Observation& seen = sequence.observations[k];
    const double seconds =
        (86400 * static_cast<double>(seen.days)) + static_cast<double>(seen.seconds);
    file.records[k].time = seconds / 86400;
    if (calendar.origin) {
      dates.emplace_back(
          (seen.days < first_real_day && calendar.origin != own.origin ? from_year_one : own)
              .date_of(seconds));
    }
  }
  file.time_unit = "days";
  if (calendar.origin) assign_dates(file, dates, calendar);
}

}  // namespace

bool ObsSeq::recognizes(const std::filesystem::path& path) {
  std::string start = first_bytes(path, 200);
  if (is_binary_sequence(start)) return true;
  std::erase_if(start, [](char c) { return c <= ' ' || c > '~'; });  // Also any byte-order mark.
  return start.starts_with(opening_word);
}

ObsSeq::ObsSeq(const std::filesystem::path& path)
    : source(path.string()), binary(is_binary_sequence(first_bytes(path, 16))) {
  if (binary) {
    read_sequence(BinaryRecords(source, read_file(path)), *this);
  } else {
    read_sequence(TextRecords(source, read_text_file(path)), *this);
  }
}

std::optional<std::size_t> ObsSeq::observed_copy() const {
  for (std::size_t i = 0; i < value_names.size(); ++i) {
    if (lowercase(value_names[i]).find("observation") != std::string::npos) return i;
  }
  return std::nullopt;
}

std::optional<std::size_t> ObsSeq::deciding_flag() const {
  for (std::size_t i = 0; i < flag_names.size(); ++i) {
    const auto has = [&](const char* word) {
      return flag_names[i].find(word) != std::string::npos;
    };
    if (has("QC metadata not initialized")) continue;
    if (has("QC") || has("qc") || has("Quality Control") || has("QUALITY CONTROL")) return i;
  }
  return std::nullopt;
}

ObservationFile ObsSeq::observation_file(const Calendar& calendar) const {
  ObservationFile file{.source = source};
  for (const auto& [number, name] : types) file.declared_types.push_back(name);
  if (observations.empty()) return file;
  if (value_names.empty()) {
    throw InputError(Origin{source},
                     "holds no observed values; DART's perfect_model_obs makes them");
  }
  if (!observed_copy()) {
    const std::string reason = fmt::format("has no copy with 'observation' in its name, only {}",
                                           shortened(join(value_names), 100));
    const bool derived =
        value_names[0] == "truth" || value_names[0].find("ensemble") != std::string::npos;
    if (value_names.size() > 1 || derived) {
      throw InputError(Origin{source}, reason + "; rename the observed one");
    }
    file.warnings.push_back(fmt::format("{}: {}, which was taken as observed", source, reason));
  }
  const std::size_t copy = observed_copy().value_or(0);
  const std::optional<std::size_t> flag = deciding_flag();
  auto shared = std::make_shared<ObservationSource>(ObservationSource{source});
  if (is_on_globe(location)) shared->frame = ObservationSource::Frame::globe;
  if (location == "loc1d") shared->frame = ObservationSource::Frame::ring;
  for (const Observation& seen : observations) {
    ObservationRecord record{.variance = seen.variance,
                             .predicted = seen.predicted,
                             .source = shared,
                             .line = seen.line};
    std::ranges::replace(record.predicted, missing_value, no_value);
    if (seen.values[copy] != missing_value) record.value = seen.values[copy];
    if (flag && std::round(seen.flags[*flag]) > worst_usable_flag) {
      record.use = ObservationRecord::Use::flagged;
    } else if (!std::isnan(record.value) &&
               (seen.variance <= 0 || !std::isfinite(seen.variance) || std::isinf(record.value))) {
      throw InputError(
          {source, seen.line},
          fmt::format("observation {} needs a finite value and a variance above 0", seen.key));
    }
    if (seen.type < 0) {
      record.index = static_cast<double>(-seen.type - 1);
    } else {
      record.variable = type_name(*this, seen.type);
    }
    place(seen.location, is_on_globe(location), record);
    file.records.push_back(std::move(record));
  }
  assign_times(*this, calendar, file);
  return file;
}

}  // namespace dasim
