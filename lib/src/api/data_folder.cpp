#include "api/data_folder.hpp"

#include <cstdlib>

namespace dasim {

std::filesystem::path data_folder() {
  if (const char* chosen = std::getenv("DASIM_DATA")) return chosen;
  std::error_code error;
  const auto program = std::filesystem::read_symlink("/proc/self/exe", error);
  auto installed = program.parent_path().parent_path() / "share" / "dasim";
  if (std::filesystem::is_directory(installed / "experiments", error)) return installed;
  return DASIM_SOURCE_DIR;
}

}  // namespace dasim
