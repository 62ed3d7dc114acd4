#include <set>
#include <sstream>

#include "support/catch.hpp"
#include "support/files.hpp"

namespace dasim::test {
namespace {

// The folders whose headers a file names in quotes.
std::set<std::string> included_layers(const fs::path& file) {
  std::set<std::string> layers;
  std::istringstream lines(bytes_of(file));
  for (std::string line; std::getline(lines, line);) {
    const std::size_t slash = line.find('/');
    if (line.starts_with("#include \"") && slash != std::string::npos) {
      layers.insert(line.substr(10, slash - 10));
    }
  }
  return layers;
}

void check_includes(const fs::path& folder, const std::set<std::string>& allowed) {
  for (const auto& entry : fs::recursive_directory_iterator(fs::path(DASIM_ROOT) / folder)) {
    if (entry.is_directory()) continue;
    for (const std::string& layer : included_layers(entry.path())) {
      INFO(entry.path() << " includes " << layer);
      CHECK((layer == "dasim" || allowed.contains(layer)));
    }
  }
}

TEST_CASE("Includes point one way, and installed headers need no others") {
  std::set<std::string> below;
  check_includes("lib/include", below);
  for (const std::string layer :
       {"core", "parallel", "numerics", "io", "space", "models", "observations", "methods",
        "scores", "recipe", "results", "experiment", "offline", "report", "api"}) {
    std::set<std::string> allowed = below;
    allowed.insert(layer);
    // A method never knows which model it has, and opens no file.
    if (layer == "methods") {
      std::erase_if(allowed, [](auto& name) { return name == "models" || name == "io"; });
    }
    check_includes("lib/src/" + layer, allowed);
    below.insert(layer);
  }
  for (const auto& folder : fs::directory_iterator(fs::path(DASIM_ROOT) / "lib/src")) {
    CHECK(below.contains(folder.path().filename().string()));
  }
  check_includes("app", {"core", "parallel", "numerics", "api"});
}

TEST_CASE("No folder of the library holds more than 20 units") {
  std::map<fs::path, std::set<fs::path>> units;
  for (const auto& entry : fs::recursive_directory_iterator(fs::path(DASIM_ROOT) / "lib")) {
    if (!entry.is_directory()) units[entry.path().parent_path()].insert(entry.path().stem());
  }
  for (const auto& [folder, stems] : units) {
    INFO(folder);
    CHECK(stems.size() <= 20);
  }
}

}  // namespace
}  // namespace dasim::test
