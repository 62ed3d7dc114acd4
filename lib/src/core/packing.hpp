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

/// The checkpoint format that this version writes.
inline constexpr int checkpoint_format = 2;

/// Bytes that may come from an earlier version, with their checkpoint format.
struct Packed {
  std::string bytes{};
  int format = checkpoint_format;

  /// An archive that reads these bytes. This object must outlive the archive.
  [[nodiscard]] Archive reader() const {
    Archive archive(bytes);
    archive.named_ = format > 1;
    return archive;
  }

  void persist(Archive& archive) { archive(bytes, format); }
};

template <typename Value>
Value unpacked(const Packed& stored) {
  Value value{};
  stored.reader()(value);
  return value;
}

}  // namespace dasim
