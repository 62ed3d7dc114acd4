#include "support/peer_case.hpp"

#include <fmt/format.h>

#include <fmt/ranges.h>
#include <algorithm>

#include "core/options/values.hpp"
#include "io/toml_file.hpp"

namespace dasim::test {

PeerCase::PeerCase(const std::string& name)
    : folder_(fs::path(DASIM_ROOT) / "tests/data/peers" / name),
      settings_(read_toml_file(path("case.toml")).top) {}

Words PeerCase::of(const Words& subjects) {
  Words names;
  for (const auto& entry : fs::directory_iterator(fs::path(DASIM_ROOT) / "tests/data/peers")) {
    if (entry.is_directory() &&
        std::ranges::count(subjects, PeerCase(entry.path().filename()).subject()) > 0) {
      names.push_back(entry.path().filename());
    }
  }
  std::ranges::sort(names);
  return names;
}

double PeerCase::number(const std::string& key) const {
  return as_number(*settings_.find(key)).value_or(0);
}

std::string PeerCase::subject() const {
  const std::map<std::string, std::string> ours = {{"bnrhf", "rhf"},
                                                   {"lnetf", "netf"},
                                                   {"ies", "enrml"},
                                                   {"hybrid-envar", "hybrid-3dvar"},
                                                   {"lorenz05-ii", "lorenz05"},
                                                   {"lorenz05-iii", "lorenz05"},
                                                   {"lorenz-uv", "lorenz96-two-scale"},
                                                   {"lorenz-uv-truncated", "lorenz96-two-scale"}};
  const std::string name = to_plain(*settings_.find("method"));
  return ours.contains(name) ? ours.at(name) : name;
}

Words PeerCase::assignments() const {
  const Words descriptive = {"method",        "members",   "observations",
                             "abs_tolerance", "quadratic", "sine"};
  Words assignments;
  for (const auto& [key, value] : settings_.entries) {
    if (key == "transform") {
      assignments.emplace_back(to_plain(value) == "all" ? "regression=probit"
                                                        : "regression=probit-bounded");
    } else if (key == "state_size") {
      if (has("state.csv")) assignments.push_back("size=" + to_toml(value));
    } else if (std::ranges::count(descriptive, key) == 0) {
      assignments.push_back(
          fmt::format("{}={}", key == "half_width" ? "localization" : key, to_toml(value)));
    }
  }
  if (!has("bounds.csv")) return assignments;
  Words lower;
  Words upper;
  for (const double kind : columns("bounds.csv")) {
    lower.emplace_back(kind > 0 ? "0" : "-inf");
    upper.emplace_back(kind > 1 ? "1" : "inf");
  }
  return assignments + Words{fmt::format("lower=[{}]", fmt::join(lower, ",")),
                             fmt::format("upper=[{}]", fmt::join(upper, ","))};
}

}  // namespace dasim::test
