#include "io/netcdf/classic_access.hpp"

#include <netcdf.h>
#include <unistd.h>

#include <fcntl.h>
#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "core/files.hpp"
#include "dasim/error.hpp"
#include "io/netcdf/classic_header.hpp"

namespace dasim {
namespace {

template <typename Word>
void reverse_each(const std::byte* from, std::span<std::byte> to) {
  for (std::size_t at = 0; at < to.size(); at += sizeof(Word)) {
    Word word = 0;
    std::memcpy(&word, from + at, sizeof word);
    if constexpr (sizeof word == 2) word = __builtin_bswap16(word);
    if constexpr (sizeof word == 4) word = __builtin_bswap32(word);
    if constexpr (sizeof word == 8) word = __builtin_bswap64(word);
    std::memcpy(&to[at], &word, sizeof word);
  }
}

// Between this machine's byte order and the format's, which has the high byte first. The two may be
// the same memory.
void turn(const std::byte* from, std::span<std::byte> to, std::size_t width) {
  if (std::endian::native == std::endian::big || width == 1) {
    std::memmove(to.data(), from, to.size());
  } else if (width == 2) {
    reverse_each<std::uint16_t>(from, to);
  } else if (width == 4) {
    reverse_each<std::uint32_t>(from, to);
  } else {
    reverse_each<std::uint64_t>(from, to);
  }
}

}  // namespace

ClassicAccess::ClassicAccess(const NetcdfFile& file, const std::vector<std::uint64_t>& begins,
                             bool writable)
    : source_(file.source()),
      stream_(std::fopen(source_.c_str(), writable ? "r+be" : "rbe"), std::fclose) {
  if (!stream_ && writable) fail_to_write(source_);
  if (!stream_) {
    throw InputError(Origin{source_}, "cannot be read: " + std::generic_category().message(errno));
  }
  find_extents(file, begins);
  // The library would silently read zeros beyond the end.
  const auto size = static_cast<double>(std::filesystem::file_size(source_));
  for (const NetcdfFile::Variable& variable : file.variables()) {
    const Extent& extent = extents_[static_cast<std::size_t>(variable.id)];
    if (variable.size() == 0) continue;
    const double records = extent.in_records ? static_cast<double>(variable.dimensions[0].size) : 1;
    const double bytes =
        static_cast<double>(extent.value_bytes) * static_cast<double>(variable.size()) / records;
    if (static_cast<double>(extent.begin) + ((records - 1) * static_cast<double>(record_bytes_)) +
            bytes >
        size) {
      throw InputError(Origin{source_}, "is shorter than its variables; copy it again");
    }
  }
#ifdef __linux__
  // Scattered writes are quicker into room that is there already. Not every file system has this.
  if (writable && fallocate(fileno(stream_.get()), 0, 0, static_cast<off_t>(size)) != 0 &&
      errno == ENOSPC) {
    fail_to_write(source_);
  }
#endif
}

// Each record holds a slice of every variable along the unlimited dimension. Slices are padded,
// unless there is only one.
void ClassicAccess::find_extents(const NetcdfFile& file, const std::vector<std::uint64_t>& begins) {
  int unlimited = -1;
  std::array<char, NC_MAX_NAME + 1> name{};
  file.check(nc_inq_unlimdim(file.id(), &unlimited));
  if (unlimited >= 0) file.check(nc_inq_dimname(file.id(), unlimited, name.data()));
  std::vector<std::uint64_t> slices;
  for (NetcdfFile::Variable variable : file.variables()) {
    const bool in_records =
        !variable.dimensions.empty() && variable.dimensions[0].name == name.data();
    extents_.push_back({begins.at(extents_.size()), file.value_bytes(variable), in_records});
    if (!in_records) continue;
    variable.dimensions[0].size = 1;
    slices.push_back(extents_.back().value_bytes * variable.size());
  }
  for (const std::uint64_t bytes : slices) {
    record_bytes_ += slices.size() == 1 ? bytes : padded_to_words(bytes);
  }
}

template <typename Visit>
void ClassicAccess::for_each_stretch(const NetcdfFile::Variable& variable,
                                     const NetcdfFile::Box& box, const Visit& visit) const {
  const Extent& extent = extents_[static_cast<std::size_t>(variable.id)];
  std::vector<std::uint64_t> strides(box.count.size());
  std::uint64_t first = extent.begin;
  std::size_t length = extent.value_bytes;
  std::size_t outer = strides.size();
  for (std::size_t d = strides.size(), stride = extent.value_bytes; d-- > 0;
       stride *= variable.dimensions[d].size) {
    strides[d] = d == 0 && extent.in_records ? record_bytes_ : stride;
    first += box.start[d] * strides[d];
    if (outer == d + 1 && strides[d] == length) length *= box.count[--outer];
  }
  for (std::size_t k = 0, bytes = box.size() * extent.value_bytes; k * length < bytes; ++k) {
    std::uint64_t offset = first;
    for (std::size_t d = outer, rest = k; d-- > 0; rest /= box.count[d]) {
      offset += rest % box.count[d] * strides[d];
    }
    visit(offset, k * length, length);
  }
}

void ClassicAccess::read(const NetcdfFile::Variable& variable, const NetcdfFile::Box& box,
                         std::span<std::byte> bytes) const {
  for_each_stretch(variable, box, [&](std::uint64_t offset, std::size_t at, std::size_t length) {
    for (std::size_t done = 0; done < length;) {
      const ssize_t count = pread(fileno(stream_.get()), &bytes[at + done], length - done,
                                  static_cast<off_t>(offset + done));
      if (count <= 0) throw InputError(Origin{source_}, "cannot be read to its end");
      done += static_cast<std::size_t>(count);
    }
  });
  turn(bytes.data(), bytes, extents_[static_cast<std::size_t>(variable.id)].value_bytes);
}

void ClassicAccess::write(const NetcdfFile::Variable& variable, const NetcdfFile::Box& box,
                          std::span<const std::byte> bytes) const {
  std::vector<std::byte> turned;
  for_each_stretch(variable, box, [&](std::uint64_t offset, std::size_t at, std::size_t length) {
    turned.resize(length);
    turn(&bytes[at], turned, extents_[static_cast<std::size_t>(variable.id)].value_bytes);
    for (std::size_t done = 0; done < length;) {
      const ssize_t count = pwrite(fileno(stream_.get()), &turned[done], length - done,
                                   static_cast<off_t>(offset + done));
      if (count <= 0) fail_to_write(source_);
      done += static_cast<std::size_t>(count);
    }
  });
}

}  // namespace dasim
