#include "support/files.hpp"

#include <cstdlib>
#include <fstream>
#include <iostream>
#include <iterator>

#include "io/csv/reader.hpp"

namespace dasim::test {

Scratch::Scratch() {
  std::string pattern = fs::temp_directory_path() / "dasim-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("no temporary folder");
  path_ = pattern;
}

Scratch::~Scratch() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

fs::path Scratch::write(const std::string& name, const std::string& bytes) const {
  fs::create_directories((path_ / name).parent_path());
  std::ofstream(path_ / name, std::ios::binary) << bytes;
  return path_ / name;
}

std::string bytes_of(const fs::path& path) {
  std::ifstream stream(path, std::ios::binary);
  if (!stream) throw std::runtime_error("cannot read " + path.string());
  return {std::istreambuf_iterator<char>(stream), {}};
}

arma::mat load(const fs::path& path) {
  arma::mat matrix;
  if (!matrix.load(path.string(), arma::csv_ascii)) {
    throw std::runtime_error("cannot load " + path.string());
  }
  return matrix;
}

std::vector<Row> rows_of(const fs::path& path) {
  const CsvFile file(path);
  const std::vector<std::string>& header = file.rows().front().cells;
  std::vector<Row> rows(file.rows().size() - 1);
  for (std::size_t j = 0; j < rows.size(); ++j) {
    file.require_width(file.rows()[j + 1], header.size());
    for (std::size_t i = 0; i < header.size(); ++i) {
      rows[j][header[i]] = file.rows()[j + 1].cells[i];
    }
  }
  return rows;
}

double number(const Row& row, const std::string& column) { return std::stod(row.at(column)); }

fs::path shared_file(const std::string& name) {
  fs::path path = fs::path(DASIM_ROOT).parent_path() / "shared" / name;
  if (fs::exists(path)) return path;
  std::cout << "SKIPPED, because there is no " << path << '\n';
  return {};
}

double distance(const arma::mat& a, const arma::mat& b) {
  if (arma::size(a) != arma::size(b) || !a.is_finite() || !b.is_finite()) return arma::datum::inf;
  return arma::abs(a - b).max();
}

}  // namespace dasim::test
