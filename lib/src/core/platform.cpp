#include "core/platform.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

#ifdef __APPLE__
#include <mach-o/dyld.h>
#include <sys/sysctl.h>
#include <array>
#include <cstdint>
#endif

#include "core/text.hpp"

namespace dasim {

#ifdef __APPLE__

std::string processor_name() {
  std::array<char, 256> name{};
  std::size_t size = name.size() - 1;
  return sysctlbyname("machdep.cpu.brand_string", name.data(), &size, nullptr, 0) == 0 ? name.data()
                                                                                       : "unknown";
}

std::filesystem::path program_path() {
  std::array<char, 4096> path{};
  std::uint32_t size = path.size();
  std::error_code error;
  return _NSGetExecutablePath(path.data(), &size) == 0
             ? std::filesystem::canonical(path.data(), error)
             : "";
}

#else

// Arm's kernels give the numbers of the maker and the design in place of a name.
std::string processor_name() {
  std::ifstream info("/proc/cpuinfo");
  std::string maker;
  for (std::string line; std::getline(info, line);) {
    std::string value(trim(std::string_view(line).substr(line.find(':') + 1)));
    if (line.starts_with("model name")) return value;
    if (line.starts_with("CPU implementer")) maker = value;
    if (line.starts_with("CPU part")) {
      return fmt::format("Arm implementer {}, part {}", maker, value);
    }
  }
  return "unknown";
}

std::filesystem::path program_path() {
  std::error_code error;
  return std::filesystem::read_symlink("/proc/self/exe", error);
}

#endif

std::size_t terminal_width() {
  const char* chosen = std::getenv("COLUMNS");
  long columns = chosen != nullptr ? std::strtol(chosen, nullptr, 10) : 0;
  if (winsize size{}; columns <= 0 && ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0) {
    columns = size.ws_col;
  }
  return columns > 0 ? static_cast<std::size_t>(std::max(columns, 40L)) : 100;
}

}  // namespace dasim
