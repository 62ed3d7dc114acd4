#include "core/limits.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>

namespace dasim {
namespace {

double usable_bytes() {
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0) {
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
    }
  }
  return bytes;
}

}  // namespace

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

}  // namespace dasim
