#pragma once

#include <cstdio>
#include <memory>
#include <span>

#include "io/netcdf/file.hpp"

namespace dasim {

/// Reads and writes the values of a classic file at the offsets that its header gives. The library
/// would do so through one small buffer, and for one thread at a time.
class ClassicAccess {
 public:
  /// The library has the file open, and must not write to it. Throws InputError if it is too short.
  ClassicAccess(const NetcdfFile& file, const std::vector<std::uint64_t>& begins, bool writable);

  // In this machine's byte order. Any thread may call them.
  void read(const NetcdfFile::Variable& variable, const NetcdfFile::Box& box,
            std::span<std::byte> bytes) const;
  void write(const NetcdfFile::Variable& variable, const NetcdfFile::Box& box,
             std::span<const std::byte> bytes) const;

 private:
  struct Extent {
    std::uint64_t begin;
    std::size_t value_bytes;
    bool in_records;
  };

  void find_extents(const NetcdfFile& file, const std::vector<std::uint64_t>& begins);
  /// Calls visit(offset in the file, offset in the box, bytes) for each contiguous stretch of the
  /// box.
  template <typename Visit>
  void for_each_stretch(const NetcdfFile::Variable& variable, const NetcdfFile::Box& box,
                        const Visit& visit) const;

  std::string source_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream_;
  std::vector<Extent> extents_;
  std::uint64_t record_bytes_ = 0;
};

}  // namespace dasim
