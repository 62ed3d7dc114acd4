#include "api/data_folder.hpp"
#include "core/files.hpp"
#include "core/platform.hpp"
#include "core/text.hpp"
#include "dasim/error.hpp"

#include <algorithm>
#include <cstdlib>

namespace dasim {

namespace {

std::filesystem::path& packaged_folder() {
  static std::filesystem::path folder;
  return folder;
}

}  // namespace

void use_data_folder(std::filesystem::path folder) { packaged_folder() = std::move(folder); }

std::filesystem::path data_folder() {
  if (const char* chosen = std::getenv("DASIM_DATA")) return chosen;
  if (!packaged_folder().empty()) return packaged_folder();
  std::error_code error;
  auto installed = program_path().parent_path().parent_path() / "share" / "dasim";
  if (std::filesystem::is_directory(installed / "experiments", error)) return installed;
  return DASIM_SOURCE_DIR;
}

std::vector<std::string> copy_example(const std::string& name,
                                      const std::filesystem::path& folder) {
  namespace fs = std::filesystem;
  const fs::path all =
      data_folder() / (fs::exists(data_folder() / "examples") ? "examples" : "tools/examples");
  const auto names_in = [](const fs::path& parent) {
    std::vector<std::string> names;
    for (const fs::directory_entry& entry : fs::directory_iterator(parent)) {
      names.push_back(entry.path().filename());
    }
    std::ranges::sort(names);
    return names;
  };
  if (std::ranges::count(names_in(all), name) == 0) {
    throw InputError("unknown example '" + name + "'; " + suggest(name, names_in(all)));
  }
  std::vector<std::string> files = names_in(all / name);
  for (const std::string& file : files) {
    if (fs::exists(folder / file)) {
      throw InputError(Origin{(folder / file).string()}, "exists already; use an empty folder");
    }
  }
  create_folder(folder);
  for (const std::string& file : files) {
    fs::copy(all / name / file, folder / file, fs::copy_options::recursive);
  }
  return files;
}

}  // namespace dasim
