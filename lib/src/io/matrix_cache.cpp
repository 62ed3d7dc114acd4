#include "io/matrix_cache.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "core/digest.hpp"
#include "core/files.hpp"
#include "dasim/error.hpp"

namespace dasim {
namespace {

std::filesystem::path cache_folder() {
  if (const char* chosen = std::getenv("DASIM_CACHE")) return chosen;
  if (const char* root = std::getenv("XDG_CACHE_HOME"); root != nullptr && *root != '\0') {
    return std::filesystem::path(root) / "dasim";
  }
  const char* home = std::getenv("HOME");
  return home != nullptr ? std::filesystem::path(home) / ".cache" / "dasim" : "";
}

// A cache file holds this heading, then the whole key, then the numbers as they lie in memory.
std::string entry_heading(const arma::mat& matrix) {
  return fmt::format("{} {} {}\n", matrix.n_rows, matrix.n_cols,
                     digest({matrix.memptr(), matrix.n_elem}));
}

bool load_entry(const std::filesystem::path& path, const std::string& key, arma::mat& matrix) {
  std::ifstream stream(path, std::ios::binary);
  std::uint32_t rows = 0;
  std::uint32_t columns = 0;
  std::string sum(17, '\0');
  std::string stored_key(key.size(), '\0');
  stream >> rows >> columns >> std::ws;
  stream.read(sum.data(), std::ssize(sum)).read(stored_key.data(), std::ssize(stored_key));
  std::error_code error;
  const std::uintmax_t left =
      std::filesystem::file_size(path, error) - static_cast<std::uintmax_t>(stream.tellg());
  if (!stream || error || stored_key != key ||
      left / sizeof(double) != std::uintmax_t{rows} * columns) {
    return false;
  }
  matrix.set_size(rows, columns);
  stream.read(reinterpret_cast<char*>(matrix.memptr()),
              static_cast<std::streamsize>(matrix.n_elem * sizeof(double)));
  return stream && entry_heading(matrix).ends_with(sum);
}

bool store_entry(const std::filesystem::path& path, const std::string& key,
                 const arma::mat& matrix) {
  std::error_code ignored;
  std::filesystem::create_directories(path.parent_path(), ignored);
  try {
    AtomicFile file(path);
    file.write(entry_heading(matrix) + key);
    file.write({reinterpret_cast<const char*>(matrix.memptr()), matrix.n_elem * sizeof(double)});
    file.commit();
  } catch (const RunError&) {
    return false;
  }
  return true;
}

}  // namespace

arma::mat cached_matrix(const std::string& key, const std::function<arma::mat()>& make) {
  const std::filesystem::path folder = cache_folder();
  if (folder.empty()) return make();
  const std::filesystem::path path = folder / (digest(key) + ".matrix");
  arma::mat matrix;
  if (load_entry(path, key, matrix)) return matrix;
  matrix.reset();
  matrix = make();
  store_entry(path, key, matrix);
  return matrix;
}

}  // namespace dasim
