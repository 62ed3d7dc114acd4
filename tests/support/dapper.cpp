#include "support/dapper.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/options/values.hpp"
#include "io/toml_file.hpp"

namespace dasim::test {

DapperCase::DapperCase(const std::string& name)
    : folder_(fs::path(DASIM_ROOT) / "tests/data/dapper" / name),
      settings_(read_toml_file(path("case.toml")).top) {}

Words DapperCase::with_file(const std::string& file) {
  Words names;
  for (const auto& entry : fs::directory_iterator(fs::path(DASIM_ROOT) / "tests/data/dapper")) {
    if (fs::exists(entry.path() / file)) names.push_back(entry.path().filename());
  }
  std::ranges::sort(names);
  return names;
}

double DapperCase::tolerance() const {
  return std::get<double>(settings_.find("abs_tolerance")->data);
}

std::string DapperCase::subject() const {
  const std::string name = to_plain(*settings_.find("method"));
  if (name.starts_with("serial")) return "eakf";
  if (name == "kuramoto_sivashinsky") return "kuramoto-sivashinsky";
  if (name == "enkf_perturbed_obs") return "enkf";
  return name == "enkf_n" ? "enkf-n" : name;
}

Words DapperCase::assignments() const {
  std::map<std::string, std::string> keys = {
      {"half_width", "localization"}, {"weight_cutoff", "taper_cutoff"}, {"block_size", "block"}};
  for (const char* same : {"inflation", "confidence", "dt", "forcing", "sigma", "rho", "beta"}) {
    keys[same] = same;
  }
  if (subject() == "lorenz96") keys["state_size"] = "size";
  Words assignments;
  for (const auto& [key, value] : settings_.entries) {
    if (keys.contains(key)) assignments.push_back(fmt::format("{}={}", keys[key], to_toml(value)));
  }
  return assignments;
}

}  // namespace dasim::test
