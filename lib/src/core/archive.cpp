#include "dasim/archive.hpp"

#include <cstdint>

#include "dasim/error.hpp"

namespace dasim {

void Archive::require(bool fits) {
  if (!fits) throw RunError("stored work does not fit this run; start again without --resume");
}

void Archive::copy(void* data, std::size_t size) {
  if (size == 0) return;
  if (!reading_) {
    written_.append(static_cast<const char*>(data), size);
    return;
  }
  require(size <= unread_.size());
  unread_.remove_prefix(unread_.copy(static_cast<char*>(data), size));
}

std::size_t Archive::count(std::size_t own, std::size_t item_bytes) {
  std::uint64_t number = own;
  copy(&number, sizeof number);
  require(!reading_ ||
          (number >> 48U == 0 && (item_bytes == 0 || number <= unread_.size() / item_bytes)));
  return number;
}

}  // namespace dasim
