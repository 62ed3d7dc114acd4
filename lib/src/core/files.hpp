#pragma once

#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include "core/limits.hpp"

namespace dasim {

/// A file's bytes as they are. Throws InputError.
std::string read_file(const std::filesystem::path& path,
                      std::size_t most_bytes = largest_text_bytes);

/// At most `count` bytes from the start. Empty unless the file is regular: reading drains a pipe.
std::string first_bytes(const std::filesystem::path& path, std::size_t count);

/// The file that writing to this path would change, with any links followed. Throws InputError if
/// that is a folder, a pipe or a device.
std::filesystem::path resolve_output(const std::filesystem::path& path);
/// A hidden name beside the path, which differs for each token.
std::filesystem::path hidden_beside(const std::filesystem::path& path, std::string_view token);
/// Lets the disk start on what has been written so far, so that `sync_file` waits less.
void begin_sync(const std::filesystem::path& path);
/// Waits until the file's content is on the disk, so that a rename cannot outlast it in a crash.
/// Both throw RunError.
void sync_file(const std::filesystem::path& path);
void copy_bytes(const std::filesystem::path& from, const std::filesystem::path& to);

/// For a file that neither side will change. Throws RunError.
void link_or_copy(const std::filesystem::path& from, const std::filesystem::path& to);

/// A file that appears whole, on commit, or not at all. Throws RunError.
class AtomicFile {
 public:
  explicit AtomicFile(const std::filesystem::path& path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(std::string_view text);
  void append_file(const std::filesystem::path& other);
  /// Ends the writing, and returns where the file is until the commit.
  const std::filesystem::path& close();
  void commit();

 private:
  void require_good() const;

  std::filesystem::path path_;
  std::filesystem::path temporary_;
  std::ofstream stream_;
};

void write_text_file(const std::filesystem::path& path, std::string_view text);

/// Also creates any missing parents. Throws RunError.
void create_folder(const std::filesystem::path& path);

/// Throws RunError with the system's latest reason.
[[noreturn]] void fail_to_write(const std::filesystem::path& path);

}  // namespace dasim
