#include "experiment/cycling/last_ensembles.hpp"

#include <fmt/format.h>
#include <cctype>

#include "core/files.hpp"
#include "experiment/cycling/netcdf_members.hpp"
#include "io/csv/matrix_file.hpp"
#include "scores/scoring.hpp"

namespace dasim {

namespace {

const PhysicalModel* physical_model(const Case& one) {
  return dynamic_cast<const PhysicalModel*>(one.scenario->forecast.model.get());
}

}  // namespace

// The label names the folder. Where that would not tell the cases apart, their number follows.
std::filesystem::path LastEnsembles::folder_of(const Case& one) const {
  const auto plain = [](const Case& any) {
    std::string name = any.label.substr(0, 100);
    std::ranges::replace_if(
        name, [](unsigned char c) { return c < 0x80 && std::isalnum(c) == 0 && c != '-'; }, '_');
    return name;
  };
  const bool shared = std::ranges::count(plan_->cases, plain(one), plain) > 1;
  return std::filesystem::path("ensembles") /
         (shared ? fmt::format("{}.{}", plain(one), &one - plan_->cases.data()) : plain(one));
}

std::vector<std::string> LastEnsembles::files_of(const Case& one) const {
  std::vector<std::string> names;
  if (!plan_->output.ensemble || !one.method->traits.ensemble) return names;
  const auto& own = one.scenario->own;
  if (!own || !own->has_ensemble()) {
    return {folder_of(one) / (physical_model(one) != nullptr ? "members.nc" : "members.csv")};
  }
  for (const std::filesystem::path& file : own->member_files(one)) {
    names.push_back(folder_of(one) / file);
  }
  return names;
}

void LastEnsembles::store(const Case& one, const Method& method, double time,
                          const Journal& journal) const {
  const auto& own = one.scenario->own;
  if (files_of(one).empty() ||
      (!(own && own->stays_in_files(one)) && !is_sample(method.estimate()))) {
    return;
  }
  const std::filesystem::path folder = journal.file(folder_of(one));
  std::filesystem::remove_all(folder);
  create_folder(folder.parent_path());
  if (own && own->has_ensemble()) {
    own->write_members(method, time, folder);
    return;
  }
  create_folder(folder);
  if (const PhysicalModel* physical = physical_model(one)) {
    write_netcdf_members(folder / "members.nc", *one.scenario->forecast.model, *physical,
                         *method.estimate().members, time);
    return;
  }
  write_matrix_file(folder / "members.csv", {*method.estimate().members, {}, {}, {}});
}

void LastEnsembles::collect(const Journal& journal, const std::filesystem::path& folder) const {
  for (const Case& one : plan_->cases) {
    for (const std::string& name : files_of(one)) {
      if (!std::filesystem::exists(journal.file(name))) continue;
      create_folder((folder / name).parent_path());
      link_or_copy(journal.file(name), folder / name);
    }
  }
}

}  // namespace dasim
