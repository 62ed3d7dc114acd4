#include "recipe/tuned_values.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/digest.hpp"
#include "core/options/validation.hpp"
#include "core/options/values.hpp"
#include "io/toml_file.hpp"
#include "recipe/idle_keys.hpp"
#include "recipe/sections.hpp"

namespace dasim {
namespace {

Value bound_value(const TunedKey& key, double bound) {
  return key.whole ? Value{static_cast<std::int64_t>(bound)} : Value{bound};
}

TunedKey read_range(const Table& method, const Option& option, const Value& range) {
  const auto* bounds = std::get_if<Value::List>(&range.data);
  const std::string name = method.qualified(option.key);
  if (method.find(option.key) != nullptr || bounds == nullptr || bounds->size() != 2 ||
      list_depth(range) != 1) {
    throw InputError(range.origin, fmt::format("write '{}' as {{ tune = [low, high] }}", name));
  }
  Option alone = option;
  alone.needs.clear();
  for (const Value& bound : *bounds) {
    validate({method.name, range.origin, {{option.key, bound}}}, {alone});
  }
  TunedKey key{option.key, as_number(bounds->front()).value_or(0),
               as_number(bounds->back()).value_or(0), option.type == Type::integer, option.range};
  if (key.low >= option.least_tuned && option.least_tuned > key.allowed.low) {
    key.allowed = between(option.least_tuned, key.allowed.high);
  }
  if (key.low >= key.high) {
    throw InputError(range.origin,
                     fmt::format("the range of '{}' must have its lower bound first", name));
  }
  return key;
}

}  // namespace

std::vector<TunedKey> extract_tuned_keys(Table& method, const Options& options) {
  std::vector<TunedKey> keys;
  for (Table::Entry& entry : method.entries) {
    if (!entry.key.ends_with(tune_suffix)) continue;
    const std::string key = entry.key.substr(0, entry.key.size() - tune_suffix.size());
    const Option* option = find_option(options, key);
    if (option != nullptr && option->type != Type::real && option->type != Type::integer) continue;
    if (option != nullptr) {
      keys.push_back(read_range(method, *option, entry.value));
      entry.value.data = bound_value(keys.back(), keys.back().low).data;
    }
    entry.key = key;
  }
  return keys;
}

Table with_tuning_ranges(const Section& method) {
  Table table = method.table;
  for (const TunedKey& key : method.tuned) {
    Table::Entry& entry = *std::ranges::find(table.entries, key.key, &Table::Entry::key);
    entry.key += tune_suffix;
    entry.value.data = Value::List{bound_value(key, key.low), bound_value(key, key.high)};
  }
  return table;
}

void require_tunable(const Case& one) {
  constexpr std::size_t most_tuned_keys = 4;
  const std::string& key = one.tuned_keys.back().key;

  if (one.tuned_keys.size() > most_tuned_keys) {
    one.settings.refuse(
        key, fmt::format("is one tuned key too many; a method may have {}", most_tuned_keys));
  }
  if (cycles_per_trial(one) <= one.scenario->trial_burn_in) {
    one.tuning.refuse("cycles", one.scenario->observations.is_twin()
                                    ? "must exceed 'run.burn_in'"
                                    : "must exceed 'run.burn_in'; tuning takes the first cycles of "
                                      "the observations, by default half of them");
  }
}

std::size_t cycles_per_trial(const Case& one) { return one.scenario->trial_cycles; }

Options tuned_options() {
  return {
      {.key = "case", .type = Type::text, .help = "the label and swept values", .required = true},
      {.key = "settings",
       .type = Type::text,
       .help = "a digest of what it was tuned on",
       .required = true},
      {.key = "values", .type = Type::mapping, .help = "the tuned keys"}};
}

std::string tuned_text(const std::vector<Table>& tuned) {
  if (tuned.empty()) return {};
  std::string text =
      "\n# Tuned values, written by dasim. They serve until the settings above change.\n";
  for (const Table& table : tuned) text += to_toml_element(table);
  return text;
}

// How far a search may go is left out, so that allowing more keeps the values until --retune.
std::array<std::string, 2> problem_fingerprints(const Recipe& recipe) {
  std::vector<Section> sections;
  for (const char* name :
       {"model", "truth", "initial", "observations", "climatology", "estimate", "tuning"}) {
    sections.push_back(recipe.section(name));
  }
  sections.back().table.erase("beyond_bounds");
  // A run that goes on from an earlier one's members keeps its values.
  if (sections[2].table.find("ensemble") != nullptr) sections[2].table = {};
  sections.insert(sections.end(), recipe.spin_up.begin(), recipe.spin_up.end());
  std::array<std::string, 2> texts;
  for (const Section& section : sections) {
    texts[0] += deliberate_settings(without_ineffective_keys(section).table, section.options);
    texts[1] += deliberate_settings(section.table, section.options);
  }
  return {digest(texts[0]), digest(texts[1])};
}

std::array<std::string, 2> tuning_fingerprints(const std::array<std::string, 2>& problem,
                                               const Section& method) {
  const auto settings_of = [](const Section& section) {
    Table table = with_tuning_ranges(section);
    table.erase("label");
    return deliberate_settings(table, section.options);
  };
  return {digest(problem[0] + settings_of(without_ineffective_keys(method))),
          digest(problem[1] + settings_of(method))};
}

const Table* find_stored_values(const Recipe& recipe, const Case& one) {
  const Table* best = nullptr;
  int best_fit = recipe.quick ? 0 : 1;
  for (const Table& stored : recipe.tuned) {
    const auto holds = [&](const TunedKey& key) {
      return stored.find("values." + key.key) != nullptr;
    };
    const int fit =
        (std::ranges::count(one.fingerprints, to_plain(*stored.find("settings"))) > 0 ? 2 : 0) +
        (to_plain(*stored.find("case")) == one.description() ? 1 : 0);
    if (fit <= best_fit || !std::ranges::all_of(one.tuned_keys, holds)) continue;
    best = &stored;
    best_fit = fit;
  }
  return best;
}

Table stored_values_of(const Case& tuned) {
  Table table = table_of({{"case", {tuned.description()}}, {"settings", {tuned.fingerprints[0]}}});
  table.name = "tuned";
  for (const TunedKey& key : tuned.tuned_keys) {
    table.set("values." + key.key, *tuned.settings.table().find(key.key));
  }
  return table;
}

Case with_values(Case one, const Table& values) {
  Table table = one.settings.table();
  for (const TunedKey& key : one.tuned_keys) table.set(key.key, *values.find(key.key));
  one.settings = Settings(std::move(table), *one.options);
  return one;
}

}  // namespace dasim
