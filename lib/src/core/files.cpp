#include "core/files.hpp"

#include <fcntl.h>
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

std::filesystem::path resolve_output(const std::filesystem::path& path) {
  std::filesystem::path target = path;
  std::error_code ignored;
  for (int hops = 0; hops < 40 && std::filesystem::is_symlink(target, ignored); ++hops) {
    target = target.parent_path() / std::filesystem::read_symlink(target);
  }
  if (std::filesystem::exists(path, ignored) && !std::filesystem::is_regular_file(path, ignored)) {
    throw InputError(fmt::format(
        "{} is {}; name a file", path.string(),
        std::filesystem::is_directory(path, ignored) ? "a folder" : "a pipe or a device"));
  }
  return target;
}

std::filesystem::path hidden_beside(const std::filesystem::path& path, std::string_view token) {
  return path.parent_path() / fmt::format(".{}.{}.tmp", path.filename().string(), token);
}

void sync_file(const std::filesystem::path& path) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);  // NOLINT(*-vararg)
  // Some file systems have no such call, and that is no fault.
  const bool failed = file < 0 || (fsync(file) != 0 && errno != EINVAL && errno != ENOTSUP);
  const int reason = errno;
  if (file >= 0) close(file);
  errno = reason;
  if (failed) fail_to_write(path);
}

void link_or_copy(const std::filesystem::path& from, const std::filesystem::path& to) {
  std::error_code error;
  std::filesystem::create_hard_link(from, to, error);
  if (error) copy_bytes(from, to);
}

void begin_sync([[maybe_unused]] const std::filesystem::path& path) {
#ifdef SYNC_FILE_RANGE_WRITE
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);  // NOLINT(*-vararg)
  if (file < 0) return;
  sync_file_range(file, 0, 0, SYNC_FILE_RANGE_WRITE);
  close(file);
#endif
}

void copy_bytes(const std::filesystem::path& from, const std::filesystem::path& to) {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::perms usual = fs::status(to, error).permissions();
  const bool keeps_permissions = !error;
  fs::copy_file(from, to, fs::copy_options::overwrite_existing, error);
  if (!error) {
    fs::permissions(
        to, keeps_permissions ? usual : fs::status(from).permissions() | fs::perms::owner_write,
        error);
  }
  errno = error.value();
  if (error) fail_to_write(to);
}

AtomicFile::AtomicFile(const std::filesystem::path& path)
    : path_(std::filesystem::is_symlink(path) ? resolve_output(path) : path),
      temporary_(hidden_beside(path_, std::to_string(getpid()))),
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
  sync_file(close());
  std::filesystem::rename(temporary_, path_, error);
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
