#pragma once

#include "dasim/archive.hpp"

namespace dasim {

template <typename Value>
std::string packed(Value value) {
  Archive archive;
  archive(value);
  return archive.take();
}

template <typename Value>
Value unpacked(std::string_view bytes) {
  Value value{};
  Archive{bytes}(value);
  return value;
}

}  // namespace dasim
