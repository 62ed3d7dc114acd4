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

/// What a file's rows and columns are called in messages.
struct AxisNames {
  std::string row = "row";
  std::string column = "column";
};

/// Takes an optional header, and the row names that pandas and R write. Refuses any gap.
MatrixFile read_matrix_file(const std::filesystem::path& path, const AxisNames& names = {});
void write_matrix_file(const std::filesystem::path& path, const MatrixFile& file);

}  // namespace dasim
