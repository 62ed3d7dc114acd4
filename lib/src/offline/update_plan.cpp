#include "offline/update_plan.hpp"

#include <map>

#include "core/options/values.hpp"
#include "core/registry.hpp"

namespace dasim {
namespace {

// One entry for each field.
std::vector<bool> fields_changed_by(const ObservationRows::Group& group, const Table& updates,
                                    const Layout& layout) {
  const Value* given =
      updates.find(group.type) != nullptr ? updates.find(group.type) : updates.find(group.variable);
  std::vector<bool> changed(layout.grids().size(), given == nullptr);
  if (given == nullptr) return changed;
  const auto* list = std::get_if<Value::List>(&given->data);
  for (const Value& item : list != nullptr ? *list : Value::List{*given}) {
    const std::string names = to_plain(item);
    for (const std::string_view name : split_words(names, ",")) {
      changed[static_cast<std::size_t>(
          &find_named(layout.grids(), trim(name), "variable", given->origin) -
          layout.grids().data())] = true;
    }
  }
  return changed;
}

}  // namespace

// Each field gets the analysis of just those observations that may change it.
UpdatePlans::UpdatePlans(const ObservationRows& rows, const Settings& settings,
                         const Layout& layout) {
  const Table updates = settings.mapping("updates");
  std::vector<std::vector<bool>> changes;
  changes.reserve(rows.groups.size());
  for (const ObservationRows::Group& group : rows.groups) {
    changes.push_back(fields_changed_by(group, updates, layout));
  }
  const arma::uvec used = rows.with_status(ObservationStatus::used);
  std::map<std::vector<bool>, std::size_t> known;
  for (std::size_t field = 0; field < layout.grids().size(); ++field) {
    std::vector<bool> groups;
    groups.reserve(changes.size());
    for (const std::vector<bool>& changed : changes) groups.push_back(changed[field]);
    const auto [entry, is_new] = known.try_emplace(groups, all.size());
    number_of.push_back(entry->second);
    if (!is_new) continue;
    std::vector<arma::uword> own;
    std::ranges::copy_if(used, std::back_inserter(own),
                         [&](arma::uword row) { return groups[rows.group[row]]; });
    all.push_back({own});
  }
}

}  // namespace dasim
