#include "results/results_folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "core/files.hpp"
#include "dasim/error.hpp"

namespace dasim {
namespace {

namespace fs = std::filesystem;

fs::path created(fs::path folder) {
  create_folder(folder);
  return folder;
}

bool lists(const Manifest& manifest, const std::string& name) {
  return std::ranges::count(manifest.files, name) > 0;
}

Manifest extended(Manifest manifest, const std::vector<std::string>& additions) {
  for (const std::string& name : additions) {
    if (!lists(manifest, name)) manifest.files.push_back(name);
  }
  return manifest;
}

}  // namespace

ResultsFolder::Lock::Lock(const fs::path& folder)
    : descriptor_(open(folder.c_str(), O_RDONLY | O_CLOEXEC)) {
  // A file system without locks is used without one.
  if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(descriptor_);
    throw RunError(fmt::format("another dasim is writing to {}; wait for it, or use another --out",
                               folder.string()));
  }
}

ResultsFolder::Lock::~Lock() { close(descriptor_); }

ResultsFolder::ResultsFolder(fs::path path, Manifest planned)
    : path_(std::move(path)),
      staging_(path_ / ".dasim-staging"),
      lock_(created(path_)),
      planned_(std::move(planned)) {
  if (fs::exists(path_ / Manifest::file_name)) earlier_ = Manifest::read(path_);
  for (const std::string& name : planned_.files) {
    if (fs::exists(path_ / name) && !lists(earlier_, name)) {
      throw InputError(
          Origin{(path_ / name).string()},
          "was not written by dasim, and the results would replace it; move it, or use "
          "another --out");
    }
  }
  fs::remove_all(staging_);
  create_folder(staging_);
}

ResultsFolder::ResultsFolder(const fs::path& path, const std::vector<std::string>& additions)
    : ResultsFolder(path, extended(Manifest::read(path), additions)) {}

ResultsFolder::~ResultsFolder() {
  std::error_code ignored;
  fs::remove_all(staging_, ignored);
}

// In this order, the manifest lists every file of ours at every moment.
void ResultsFolder::commit() {
  std::erase_if(planned_.files, [&](const std::string& name) {
    return !fs::exists(staged(name)) && !(lists(earlier_, name) && fs::exists(path_ / name));
  });
  for (const std::string& name : earlier_.files) {
    const bool inside = fs::path(name).is_relative() && name.find("..") == std::string::npos;
    if (inside && !lists(planned_, name) && fs::is_regular_file(path_ / name)) {
      fs::remove(path_ / name);
    }
  }
  write_text_file(path_ / Manifest::file_name, planned_.text());
  for (const std::string& name : planned_.files) {
    if (!fs::exists(staged(name))) continue;
    create_folder((path_ / name).parent_path());
    fs::rename(staged(name), path_ / name);
  }
}

}  // namespace dasim
