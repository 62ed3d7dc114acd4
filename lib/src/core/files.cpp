#include "core/files.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "dasim/error.hpp"

namespace dasim {
namespace {

std::string last_system_error() { return std::generic_category().message(errno); }

}  // namespace

std::string read_file(const std::filesystem::path& path, std::size_t most_bytes) {
  const Origin origin{path.string()};
  std::error_code no_size;
  if (std::filesystem::is_directory(path, no_size)) {
    throw InputError(origin, "is a folder, not a file");
  }
  std::ifstream stream(path, std::ios::binary);
  if (!stream) throw InputError(origin, "cannot be read: " + last_system_error());
  const auto require_within_limit = [&](std::uintmax_t size) {
    if (size <= most_bytes) return;
    throw InputError(
        origin, fmt::format("is larger than {} MB; split it, or give a large ensemble as netCDF",
                            most_bytes / 1'000'000));
  };
  std::string bytes;
  if (const std::uintmax_t size = std::filesystem::file_size(path, no_size); !no_size) {
    require_within_limit(size);
    bytes.reserve(size);
  }
  std::string chunk(1U << 16U, '\0');
  while (stream.read(chunk.data(), std::ssize(chunk)).gcount() > 0) {
    bytes.append(chunk, 0, static_cast<std::size_t>(stream.gcount()));
    require_within_limit(bytes.size());
  }
  return bytes;
}

std::string first_bytes(const std::filesystem::path& path, std::size_t count) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return {};
  std::string bytes(count, '\0');
  std::ifstream stream(path, std::ios::binary);
  bytes.resize(static_cast<std::size_t>(stream.read(bytes.data(), std::ssize(bytes)).gcount()));
  return bytes;
}

AtomicFile::AtomicFile(std::filesystem::path path)
    : path_(std::move(path)),
      temporary_(path_.parent_path() /
                 fmt::format(".{}.{}.tmp", path_.filename().string(), getpid())),
      stream_(temporary_, std::ios::binary) {
  require_good();
}

AtomicFile::~AtomicFile() {
  std::error_code ignored;
  std::filesystem::remove(temporary_, ignored);
}

void AtomicFile::write(std::string_view text) {
  stream_ << text;
  require_good();
}

void AtomicFile::append_file(const std::filesystem::path& other) {
  std::ifstream source(other, std::ios::binary);
  if (!source) {
    throw RunError(fmt::format("cannot read {}: {}", other.string(), last_system_error()));
  }
  std::string chunk(1U << 16U, '\0');
  while (source.read(chunk.data(), std::ssize(chunk)).gcount() > 0) {
    write({chunk.data(), static_cast<std::size_t>(source.gcount())});
  }
}

const std::filesystem::path& AtomicFile::close() {
  if (stream_.is_open()) stream_.close();
  require_good();
  return temporary_;
}

void AtomicFile::commit() {
  std::error_code error;
  std::filesystem::rename(close(), path_, error);
  if (error) throw RunError(fmt::format("cannot write {}: {}", path_.string(), error.message()));
}

void AtomicFile::require_good() const {
  if (!stream_) fail_to_write(path_);
}

void fail_to_write(const std::filesystem::path& path) {
  const bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
  throw RunError(fmt::format(
      "cannot write {}: {}; {}", path.string(), last_system_error(),
      full ? "make room, or use another --out" : "check the folder, or use another --out"));
}

void create_folder(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error) {
    throw RunError(fmt::format("cannot create the folder {}: {}; use another --out", path.string(),
                               error.message()));
  }
}

void write_text_file(const std::filesystem::path& path, std::string_view text) {
  AtomicFile file(path);
  file.write(text);
  file.commit();
}

}  // namespace dasim
