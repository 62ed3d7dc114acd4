#pragma once

#include <armadillo>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace dasim::test {

namespace fs = std::filesystem;

/// A temporary folder that goes with this object.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] const fs::path& path() const { return path_; }
  fs::path operator/(const std::string& name) const { return path_ / name; }
  /// Writes the bytes as they are, and returns the file's path.
  fs::path write(const std::string& name, const std::string& bytes) const;  // NOLINT(*-nodiscard)

 private:
  fs::path path_;
};

std::string bytes_of(const fs::path& path);

/// A CSV file of numbers as it is laid out, read by Armadillo and not by the code under test.
arma::mat load(const fs::path& path);

using Row = std::map<std::string, std::string>;
/// The rows of a table with a header.
std::vector<Row> rows_of(const fs::path& path);
double number(const Row& row, const std::string& column);

/// A file of the folder `shared` beside the checkout. Says so and returns empty if there is none.
fs::path shared_file(const std::string& name);

/// The largest absolute difference; infinite for other shapes or for NaN.
double distance(const arma::mat& a, const arma::mat& b);

}  // namespace dasim::test
