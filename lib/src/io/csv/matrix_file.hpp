#pragma once

#include <armadillo>
#include <filesystem>
#include <string>
#include <vector>

#include "io/csv/reader.hpp"

namespace dasim {

/// A table of numbers, with what is needed to write others in the same layout.
struct MatrixFile {
  arma::mat columns;  ///< Each row of the file is a column here, as an ensemble's members are.
  CsvDialect dialect;
  std::vector<std::string> header;     ///< Empty if the file has none.
  std::vector<std::string> row_names;  ///< Empty if the file has none.
};

/// What a file's rows and columns are.
struct MatrixContent {
  std::string row = "row";
  std::string column = "column";
  bool with_gaps = false;  ///< Whether a missing value is read as NaN, and not refused.
};

/// Takes an optional header, and the row names that pandas and R write. Among members, a
/// row of totals is refused.
MatrixFile read_matrix_file(const std::filesystem::path& path, const MatrixContent& names = {});
void write_matrix_file(const std::filesystem::path& path, const MatrixFile& file);

}  // namespace dasim
