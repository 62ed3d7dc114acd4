#pragma once

#include "dasim/options.hpp"
#include "support/program.hpp"

namespace dasim::test {

/// One folder of tests/data/peers.
class PeerCase {
 public:
  explicit PeerCase(const std::string& name);

  /// The cases of these methods or models, as their files name them.
  static Words of(const Words& subjects);

  [[nodiscard]] fs::path path(const std::string& file) const { return folder_ / file; }
  [[nodiscard]] bool has(const std::string& file) const { return fs::exists(path(file)); }
  /// Transposed, so that members and vectors are columns.
  [[nodiscard]] arma::mat columns(const std::string& file) const { return load(path(file)).t(); }
  [[nodiscard]] double number(const std::string& key) const;
  /// Our name for the method or model, and its settings under our keys.
  [[nodiscard]] std::string subject() const;
  [[nodiscard]] Words assignments() const;

 private:
  fs::path folder_;
  Table settings_;
};

}  // namespace dasim::test
