#include "recipe/recipe.hpp"

#include <fmt/format.h>

#include <fmt/ranges.h>
#include <algorithm>
#include <deque>
#include <set>

#include "core/limits.hpp"
#include "core/options/validation.hpp"
#include "core/options/values.hpp"
#include "core/registry.hpp"
#include "io/toml_file.hpp"
#include "recipe/file_values.hpp"
#include "recipe/idle_keys.hpp"
#include "recipe/own_data.hpp"
#include "recipe/sections.hpp"
#include "recipe/sweep.hpp"
#include "recipe/tuned_values.hpp"

namespace dasim {
namespace {

bool is_repeatable(const Table& table) {
  return table.name == "method" || table.name == "spin_up" || table.name == "tuned" ||
         is_presentation(table);
}

// The model or method that a table names.
template <typename Entry>
const Entry& named_by(const Table& table, const std::vector<Entry>& entries) {
  const Value* name = table.find("name");
  if (name == nullptr) {
    throw InputError(table.origin, fmt::format("'{}.name' is missing; choose from {}", table.name,
                                               join(names_of(entries))));
  }
  return find_registered(entries, to_plain(*name), table.name, name->origin);
}

std::string label_of(const Table& method) {
  const Value* label = method.find("label");
  return to_plain(label != nullptr ? *label : *method.find("name"));
}

// A recipe as written, while overrides are applied to it.
class Draft {
 public:
  Draft(const std::filesystem::path& path, TomlFile file, const RecipeKinds& kinds)
      : path_(path), kinds_(kinds), plain_sections_(plain_sections(kinds)) {
    require_known_format(file.top);
    tables_.push_back(std::move(file.top));
    for (Table& table : file.sections) {
      require_known_section(table.origin, table.name);
      if (!is_repeatable(table) && find(table.name) != nullptr) {
        throw InputError(table.origin, fmt::format("only one [{}] is allowed", table.name));
      }
      tables_.push_back(std::move(table));
    }
    if (std::ranges::count(tables_, "method", &Table::name) >
        static_cast<std::ptrdiff_t>(most_methods)) {
      throw InputError(
          Origin{path.string()},
          fmt::format("may have at most {} methods; use lists to sweep their keys", most_methods));
    }
    label_methods();
  }

  void apply_quick() {
    for (Table::Entry& entry : std::vector(section("quick").entries)) apply(std::move(entry));
  }

  void apply(Table::Entry change) {
    const std::size_t dot = change.key.find('.');
    const std::string name = dot == std::string::npos ? "" : change.key.substr(0, dot);
    const std::string key = change.key.substr(dot + 1);
    if (name == "method" || name == "spin_up") {
      apply_to_methods(name, key, change.value);
      return;
    }
    if (name == "quick" || is_repeatable({.name = name})) {
      throw InputError(change.value.origin,
                       fmt::format("[{}] cannot be overridden; edit the recipe", name));
    }
    if (!name.empty()) require_known_section(change.value.origin, name);
    if (name.empty() && find_option(options_for(section(name)), key) == nullptr) {
      throw InputError(change.value.origin,
                       fmt::format("unknown key '{}'; {}", key, suggest_section_for(key)));
    }
    Table& table = section(name);
    override_key(table, key == "name" ? Options{} : options_for(table), key,
                 std::move(change.value));
  }

  Recipe finish() {
    require_known_format(section(""));
    Recipe recipe;
    recipe.path = path_;
    recipe.kind = &kind();
    recipe.shared.push_back(checked(section("")));
    refuse_idle_keys();
    recipe.shared.push_back(checked(model()));
    std::vector<std::string> names = {"truth", "initial", "climatology", "estimate",
                                      "observations"};
    for (const SectionEntry& own : kind().sections()) names.push_back(own.name);
    names.insert(names.end(), {"run", "tuning", "output"});
    for (const std::string& name : names) recipe.shared.push_back(checked(section(name)));
    for (const Table& table : tables_) {
      if (table.name == "method") recipe.methods.push_back(checked(table));
      if (table.name == "spin_up") recipe.spin_up.push_back(checked(table));
      if (table.name == "tuned") recipe.tuned.push_back(validate(table, tuned_options()));
      if (is_presentation(table)) recipe.presentation.push_back(table);
    }
    if (recipe.methods.empty()) {
      throw InputError(Origin{path_.string()}, "no method is named; add a [[method]] section");
    }
    require_distinct_labels(recipe.methods);
    return recipe;
  }

 private:
  void require_known_section(const Origin& origin, const std::string& name) const {
    std::vector<std::string> names = names_of(plain_sections_);
    std::erase(names, "");
    names.insert(names.end(), {"model", "truth", "spin_up", "method", "quick", "tuned", "claim",
                               "figure", "figure.panel", "table"});
    if (std::ranges::count(names, name) > 0) return;
    throw InputError(origin, fmt::format("unknown section '{}'; {}", name, suggest(name, names)));
  }

  // An unknown kind is refused later, like any other bad value.
  const RecipeKind& kind() {
    const Value* name = section("").find("kind");
    for (const RecipeKind* one : kinds_) {
      if (name != nullptr && one->name() == to_plain(*name)) return *one;
    }
    return *kinds_.front();
  }

  void refuse_idle_keys() {
    for (const RecipeKind* other : kinds_) {
      for (const SectionEntry& own : other->sections()) {
        const Table& table = section(own.name);
        if (other == &kind() || table.entries.empty()) continue;
        throw InputError(
            table.entries[0].value.origin,
            fmt::format("'{}' does not apply unless the recipe's 'kind' is {}; remove it",
                        table.qualified(table.entries[0].key), other->name()));
      }
    }
    const IdleKeys idle{&kind(), section("climatology").find("samples") != nullptr,
                        find("spin_up") != nullptr};
    for (const Table& table : tables_) idle.refuse(table);
  }

  static void require_known_format(const Table& top) {
    const Value* format = top.find("format");
    if (format != nullptr && as_number(*format).value_or(0) > format_version) {
      throw InputError(format->origin, fmt::format("'format' is {}, but this dasim reads up to "
                                                   "format {}; use a newer one",
                                                   to_toml(*format), format_version));
    }
  }

  static void require_distinct_labels(const std::vector<Section>& sections) {
    std::set<std::string> labels;
    for (const Section& method : sections) {
      const std::string label = label_of(method.table);
      if (trim(label).empty() || !labels.insert(label).second) {
        throw InputError(method.table.find("label")->origin,
                         fmt::format("'method.label' is '{}'; each method needs its own", label));
      }
    }
  }

  // A second unlabelled etkf becomes "etkf-2".
  void label_methods() {
    std::set<std::string> taken;
    for (const Table& table : tables_) {
      if (table.name == "method" && table.find("label") != nullptr) taken.insert(label_of(table));
    }
    for (Table& table : tables_) {
      if (table.name != "method" || table.find("label") != nullptr) continue;
      const std::string& name = named_by(table, methods()).name;
      std::string label = name;
      for (int twin = 2; !taken.insert(label).second; ++twin) {
        label = fmt::format("{}-{}", name, twin);
      }
      table.set("label", {label, table.origin});
    }
  }

  // "KEY" goes to every method that has it, "LABEL.KEY" to one method.
  void apply_to_methods(const std::string& name, std::string target, const Value& value) {
    const bool tunes = target.ends_with(tune_suffix);
    if (tunes) target.resize(target.size() - tune_suffix.size());
    const std::size_t dot = target.rfind('.');
    const std::string key = target.substr(dot + 1);
    const std::string label = dot == std::string::npos ? "" : target.substr(0, dot);
    std::vector<std::string> labels;
    std::set<std::string> keys;
    for (Table& table : tables_) {
      if (table.name != name) continue;
      labels.push_back(label_of(table));
      if (!label.empty() && label != labels.back()) continue;
      const Options options = options_for(table);
      for (const Option& option : options) keys.insert(option.key);
      if (find_option(options, key) == nullptr) continue;
      const std::string tuned_key = key + std::string(tune_suffix);
      table.erase(tunes ? key : tuned_key);
      override_key(table, options, tunes ? tuned_key : key, value);
    }
    if (keys.empty()) {
      throw InputError(value.origin, fmt::format("no {} has the label '{}'; {}", name, label,
                                                 suggest(label, labels)));
    }
    if (!keys.contains(key)) {
      throw InputError(value.origin, fmt::format("no {} here has the key '{}'; {}", name, key,
                                                 suggest(key, {keys.begin(), keys.end()})));
    }
  }

  std::string suggest_section_for(const std::string& key) {
    for (const char* name : {"model", "run", "observations", "initial", "output", "method"}) {
      const Table& table = section(name);
      if (find_option(options_for(table), key) != nullptr) {
        return fmt::format("did you mean '{}'?", table.qualified(key));
      }
    }
    return "write SECTION.KEY, as in run.cycles";
  }

  // Members that stay in files have the further keys of `analyze`.
  Options options_of_method(const Table& table) {
    const MethodEntry& method = named_by(table, methods());
    const bool on_files = section("initial").find("ensemble") != nullptr &&
                          method.traits.ensemble && !method.traits.window;
    return method_options(method) + (on_files ? file_method_options() : Options{});
  }

  // A series takes the keys of a single file, and has no usual 'every'.
  Options options_of_observations(const Table& table) {
    Options options = find_named(plain_sections_, table.name, "section").options;
    if (table.find("files") == nullptr && table.find("window") == nullptr) return options;
    for (Option& option : options) {
      if (option.needs == "file" && table.find("files") != nullptr) option.needs = "files";
      if (option.key != "every") continue;
      option.fallback.reset();
      option.unless.clear();
    }
    return options;
  }

  Options options_for(const Table& table) {
    if (table.name == "method") return options_of_method(table);
    if (table.name == "observations") return options_of_observations(table);
    if (table.name == "spin_up") return spin_up_options(named_by(table, methods()));
    if (table.name == "model") return model_options(named_by(table, models()));
    if (table.name == "truth") return truth_options(named_by(model(), models()));
    return find_named(plain_sections_, table.name, "section").options;
  }

  Section checked(Table table) {
    Options options = options_for(table);
    for (const Option& option : options) {
      // A default path is relative to the recipe too.
      if (option.type == Type::path && option.fallback && table.find(option.key) == nullptr) {
        table.set(option.key, {*option.fallback, {path_.string()}});
      }
    }
    resolve_file_values(table, options, path_);
    std::vector<TunedKey> tuned;
    if (table.name == "method") tuned = extract_tuned_keys(table, options);
    std::vector<std::string> written;
    written.reserve(table.entries.size());
    for (const Table::Entry& entry : table.entries) written.push_back(entry.key);
    return {validate(std::move(table), options), std::move(options), std::move(tuned),
            std::move(written)};
  }

  Table model() {
    Table table = section("model");
    if (!kind().fixed_model().empty()) table.set("name", {kind().fixed_model()});
    return table;
  }

  Table* find(std::string_view name) {
    const auto table = std::ranges::find(tables_, name, &Table::name);
    return table == tables_.end() ? nullptr : &*table;
  }

  // A section that the file lacks is empty.
  Table& section(const std::string& name) {
    if (Table* table = find(name)) return *table;
    return tables_.emplace_back(Table{.name = name, .origin = {path_.string()}});
  }

  std::filesystem::path path_;
  RecipeKinds kinds_;
  std::vector<SectionEntry> plain_sections_;
  std::deque<Table> tables_;  // A deque, so that references stay valid as it grows.
};

}  // namespace

const Section& Recipe::section(std::string_view name) const {
  return *std::ranges::find(shared, name,
                            [](const Section& section) { return section.table.name; });
}

Section& Recipe::section(std::string_view name) {
  return *std::ranges::find(shared, name,
                            [](const Section& section) { return section.table.name; });
}

Section default_method(const std::string& name) {
  Options options = method_options(find_registered(methods(), name, "method"));
  return {validate(table_of({{"name", {name}}, {"label", {name}}, {"members", {2}}}), options),
          std::move(options)};
}

bool is_presentation(const Table& section) {
  return section.name == "claim" || section.name == "table" || section.name.starts_with("figure");
}

std::string Recipe::title() const {
  const Value* title = section("").table.find("title");
  return title != nullptr ? to_plain(*title) : path.stem().string();
}

Recipe load_recipe(const std::filesystem::path& path, const RecipeKinds& kinds,
                   const Overrides& overrides) {
  Draft draft(path, overrides.contents ? *overrides.contents : read_toml_file(path), kinds);
  if (overrides.quick) draft.apply_quick();
  for (const std::string& assignment : overrides.assignments) {
    for (const Table::Entry& entry : parse_assignment(assignment)) draft.apply(entry);
  }
  for (const Table::Entry& entry : overrides.entries) draft.apply(entry);
  if (overrides.seed) draft.apply({"seed", {*overrides.seed, {"--seed"}}});
  Recipe recipe = draft.finish();
  recipe.quick = overrides.quick;
  recipe.assigned = !overrides.assignments.empty() || !overrides.entries.empty();
  recipe.overridden = recipe.quick || recipe.assigned;
  // Check [quick] even when it is not used, so that a mistake in it shows at once.
  if (!recipe.overridden) {
    draft.apply_quick();
    draft.finish();
  }
  return recipe;
}

std::string deliberate_settings(const Table& table, const Options& options,
                                std::string_view ending) {
  std::vector<std::string> lines;
  for (const auto& [key, value] : table.entries) {
    const Option* option = find_option(options, key);
    if (option != nullptr && option->type == Type::paths) continue;
    const bool is_path = option != nullptr && option->type == Type::path;
    const std::string text =
        is_path ? std::filesystem::path(to_plain(value)).filename().string() : to_toml(value);
    if (option != nullptr && option->fallback && to_toml({*option->fallback}) == text) continue;
    lines.push_back(fmt::format("{}={}{}", table.qualified(key), text, ending));
  }
  std::ranges::sort(lines);
  return fmt::format("{}", fmt::join(lines, ""));
}

std::string resolved_text(const Recipe& recipe) {
  const bool tunes = std::ranges::any_of(
      recipe.methods, [](const Section& method) { return !method.tuned.empty(); });
  const IdleKeys idle{recipe.kind, recipe.section("climatology").table.find("samples") != nullptr,
                      !recipe.spin_up.empty()};
  std::string text;
  for (const Section& section : recipe.shared) {
    Table table = without_ineffective_keys(section).table;
    std::erase_if(table.entries, [&](const Table::Entry& entry) {
      return !idle.reason(table.name, entry.key).empty();
    });
    if (table.entries.empty() ||
        (table.name == "tuning" && !tunes && swept_keys(section).empty())) {
      continue;
    }
    if (!table.name.empty()) text += fmt::format("\n[{}]\n", table.name);
    text += to_toml_lines(table);
  }
  for (const Section& stage : recipe.spin_up) {
    text += to_toml_element(without_ineffective_keys(stage).table);
  }
  for (const Section& method : recipe.methods) {
    text += to_toml_element(with_tuning_ranges(without_ineffective_keys(method)));
  }
  for (const Table& table : recipe.presentation) text += to_toml_element(table);
  return text + tuned_text(recipe.tuned);
}

}  // namespace dasim
