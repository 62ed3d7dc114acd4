#include "core/limits.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>

namespace dasim {
namespace {

// The limits of Linux's control groups, in both versions. A group's parents limit it too.
double bytes_of_container() {
  double bytes = HUGE_VAL;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::/");
    if (!unified && line.find(":memory:/") == std::string::npos) continue;
    for (std::filesystem::path group = line.substr(line.find(":/") + 1);;
         group = group.parent_path()) {
      std::ifstream file(
          unified ? fmt::format("/sys/fs/cgroup{}/memory.max", group.string())
                  : fmt::format("/sys/fs/cgroup/memory{}/memory.limit_in_bytes", group.string()));
      if (double limit = 0; file >> limit) bytes = std::min(bytes, limit);
      if (!group.has_relative_path()) break;
    }
  }
  return bytes;
}

}  // namespace

double bytes_of_ulimit() {
  double bytes = HUGE_VAL;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
    }
  }
  return bytes;
}

double usable_bytes() {
  return std::min(
      {bytes_of_container(), bytes_of_ulimit(),
       static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE))});
}

std::string lack_of_room(double numbers) {
  static const double usable = usable_bytes();
  const double needed = numbers * sizeof(double);
  if (needed <= usable) return {};
  return fmt::format("needs at least {:.3g} GB of memory, and there are {:.3g}", needed / 1e9,
                     usable / 1e9);
}

void require_room(const Settings& settings, std::string_view key, double numbers,
                  std::string_view remedy) {
  if (const std::string lack = lack_of_room(numbers); !lack.empty()) {
    settings.refuse(key, fmt::format("{}; {}", lack, remedy));
  }
}

void require_eigenproblem(const Settings& settings, std::string_view key, std::size_t order,
                          std::string_view remedy) {
  if (order <= largest_eigenproblem) return;
  settings.refuse(
      key, fmt::format("needs the eigenvectors of a matrix with {} rows, and LAPACK allows {}; {}",
                       order, largest_eigenproblem, remedy));
}

}  // namespace dasim
