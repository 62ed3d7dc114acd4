#include "offline/analysis_settings.hpp"

#include <fmt/format.h>

#include "core/options/conditions.hpp"
#include "core/options/validation.hpp"
#include "core/options/values.hpp"
#include "core/registry.hpp"
#include "methods/bounds.hpp"
#include "methods/registry.hpp"
#include "methods/transform/enoi.hpp"
#include "observations/error_law.hpp"
#include "observations/operators.hpp"
#include "recipe/own_data.hpp"
#include "recipe/sections.hpp"
#include "recipe/tuned_values.hpp"

namespace dasim {
namespace {

Options own_options_of(const MethodEntry& method) {
  Options options =
      takes_static_members(method) ? enoi_analysis_options() : for_members_only(method.options);
  const Options taken = analysis_options();
  std::erase_if(options,
                [&](const Option& option) { return find_option(taken, option.key) != nullptr; });
  return options;
}

Settings all_settings(const AnalysisRequest& request, const Options& options) {
  Table table;
  for (const auto& [key, value] : request.settings) override_key(table, options, key, value);
  for (const char* key : {"members", "sampling"}) {
    if (const Value* given = table.find(key)) {
      throw InputError(given->origin, "does not apply: the members come from the ensemble file");
    }
  }
  extract_tuned_keys(table, options);
  if (!request.covariance.is_empty()) table.set("covariance", matrix_value(request.covariance));
  return {std::move(table), options};
}

void require_positive_numbers(const Settings& settings) {
  for (const std::string table :
       {"error_factor", "std_of", "localization_of", "vertical_localization_of"}) {
    for (const auto& [type, value] : settings.mapping(table).entries) {
      const std::string key = fmt::format("{}.{}", table, type);
      const double number = as_number(value).value_or(0);
      if (!std::isfinite(number) || number <= 0) settings.refuse(key, "must be a number above 0");
      const std::string general = table.substr(0, table.size() - 3);
      if (table.ends_with("localization_of") && !settings.has(general)) {
        settings.refuse(
            key,
            fmt::format("applies only together with '{}', which the other types get", general));
      }
    }
  }
}

}  // namespace

Options analysis_options() {
  return Options{{.key = "time",
                  .type = Type::time,
                  .help = "the middle of the window, as a date or in the ensemble's unit; without "
                          "it, the ensemble's time"},
                 {.key = "window",
                  .type = Type::time,
                  .help = "use the observations within half of this from that time; like 6h, or in "
                          "the ensemble's unit",
                  .range = at_least(0)},
                 response_option(false)} +
         observation_type_options() + file_method_options() + Bounds::options() +
         ErrorLaw::options() +
         spread_options("the observation errors, in place of the file's", above(0));
}

bool takes_static_members(const MethodEntry& method) { return method.name == "enoi"; }

const MethodEntry& analysis_method(const std::string& name, const Origin& origin) {
  const MethodEntry& entry = find_registered(methods(), name, "method", origin);
  if (!can_analyze(entry)) {
    throw InputError(
        origin,
        fmt::format("{} has no ensemble to analyze; choose an ensemble method, or use a recipe",
                    entry.name));
  }
  return entry;
}

Options options_with(const MethodEntry& method) {
  return own_options_of(method) + analysis_options();
}

AnalysisSettings::AnalysisSettings(const AnalysisRequest& request, std::size_t members,
                                   Remarks& remarks)
    : method(&analysis_method(request.method)) {
  const Options options = options_with(*method);
  all = all_settings(request, options);
  require_positive_numbers(all);
  for (const Option& option : options) {
    if (option.effective.holds && !option.effective.holds(all.table()) &&
        std::ranges::count(request.settings, option.key, &Table::Entry::key) > 0) {
      remarks.warn(no_effect_warning(all.table(), option.key, option.effective.words));
    }
  }
  if (takes_static_members(*method)) method = &analysis_method("letkf");
  const Options own = own_options_of(*method);
  Table table = all.table();
  // Transforms are interpolated along the file's own grid, which the method does not know.
  std::erase_if(table.entries, [&](const Table::Entry& entry) {
    return find_option(own, entry.key.substr(0, entry.key.find('.'))) == nullptr ||
           entry.key == "transform_stride";
  });
  table.set("members", {static_cast<std::int64_t>(std::max<std::size_t>(members, 2))});
  of_method = {std::move(table), for_members_only(method->options)};
}

std::optional<double> AnalysisSettings::number_for(const std::string& table,
                                                   const std::string& type,
                                                   const std::string& variable) const {
  for (const std::string& name : {type, variable}) {
    if (const Value* value = all.table().find(fmt::format("{}.{}", table, name))) {
      return as_number(*value);
    }
  }
  return std::nullopt;
}

}  // namespace dasim
