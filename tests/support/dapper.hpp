#pragma once

#include <string>

#include "dasim/options.hpp"
#include "support/program.hpp"

namespace dasim::test {

/// One folder of tests/data/dapper.
class DapperCase {
 public:
  explicit DapperCase(const std::string& name);

  /// The cases that hold this file.
  static Words with_file(const std::string& file);

  [[nodiscard]] fs::path path(const std::string& file) const { return folder_ / file; }
  [[nodiscard]] bool has(const std::string& file) const { return fs::exists(path(file)); }
  /// Transposed, so that members and vectors are columns.
  [[nodiscard]] arma::mat columns(const std::string& file) const { return load(path(file)).t(); }
  [[nodiscard]] double tolerance() const;
  /// Our name for the method or model, and its settings under our keys.
  [[nodiscard]] std::string subject() const;
  [[nodiscard]] Words assignments() const;

 private:
  fs::path folder_;
  Table settings_;
};

}  // namespace dasim::test
