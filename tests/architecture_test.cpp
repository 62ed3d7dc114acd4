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
    if (line.starts_with("#include \"")) layers.insert(line.substr(10, line.find('/') - 10));
  }
  return layers;
}

TEST_CASE("Includes point one way, and installed headers need no others") {
  const std::map<std::string, std::set<std::string>> below = {
      {"include/dasim", {}},
      {"src/core", {"core"}},
      {"src/io", {"core", "io"}},
      {"src/numerics", {"core", "numerics"}},
      {"src/models", {"core", "numerics", "models"}},
      {"src/observations", {"core", "numerics", "observations"}},
      {"src/methods", {"core", "numerics", "observations", "methods"}},
      {"src/experiment",
       {"core", "io", "numerics", "models", "observations", "methods", "experiment"}},
      {"src/report",
       {"core", "io", "numerics", "models", "observations", "methods", "experiment", "report"}}};
  const fs::path library = fs::path(DASIM_ROOT) / "lib";
  for (const auto& folder : fs::directory_iterator(library / "src")) {
    CHECK(below.contains("src/" + folder.path().filename().string()));
  }
  for (const auto& [folder, allowed] : below) {
    for (const auto& entry : fs::recursive_directory_iterator(library / folder)) {
      if (entry.is_directory()) continue;
      for (const std::string& layer : included_layers(entry.path())) {
        INFO(entry.path() << " includes " << layer);
        CHECK((layer == "dasim" || allowed.contains(layer)));
      }
    }
  }
}

}  // namespace
}  // namespace dasim::test
