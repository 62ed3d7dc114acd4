#pragma once

#include <armadillo>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace dasim {

/// An open netCDF file. Failures throw InputError while reading, and RunError otherwise. The
/// library serves one thread at a time.
class NetcdfFile {
 public:
  enum class Mode : std::uint8_t { read, update, create, create_large };

  struct Dimension {
    std::string name;
    std::size_t size = 0;
  };

  struct Variable {
    int id = 0;
    std::string name{};
    int type = 0;
    std::vector<Dimension> dimensions{};  ///< The slowest first.

    [[nodiscard]] std::size_t size() const;
    [[nodiscard]] bool is_numeric() const;
    [[nodiscard]] bool is_floating() const;
  };

  /// Whether the file's first bytes mark it as netCDF.
  static bool recognizes(const std::filesystem::path& path);

  NetcdfFile(const std::filesystem::path& path, Mode mode);
  NetcdfFile(const NetcdfFile&) = delete;
  NetcdfFile& operator=(const NetcdfFile&) = delete;
  ~NetcdfFile();
  /// Closes the file and throws on failure, which the destructor cannot do.
  void close();

  [[nodiscard]] const std::string& source() const { return source_; }
  /// The variables of the root group.
  [[nodiscard]] const std::vector<Variable>& variables() const { return variables_; }
  [[nodiscard]] const Variable* find(const std::string& name) const;

  /// Empty if the variable has no such attribute of that kind.
  [[nodiscard]] std::string text(const Variable& variable, const char* attribute) const;
  [[nodiscard]] arma::vec numbers(const Variable& variable, const char* attribute) const;

  /// Throws InputError if the variable cannot fit into memory.
  void require_room_for(const Variable& variable) const;
  /// The values as stored, with the last dimension fastest.
  [[nodiscard]] arma::vec read(const Variable& variable) const;
  void write(const Variable& variable, const arma::vec& values);

  /// Defining a new file. Text variables have their letters as the last dimension.
  enum class Content : std::uint8_t { reals, integers, letters };
  using Attributes = std::vector<std::pair<std::string, std::string>>;
  Variable define(const std::string& name, Content content,
                  const std::vector<Dimension>& dimensions, const Attributes& attributes,
                  bool with_gaps = false);
  void finish_defining(const Attributes& global);
  void write_texts(const Variable& variable, const std::vector<std::string>& texts);
  /// Writes along the last dimension. `at` holds the indices of the other dimensions.
  void write_row(const Variable& variable, std::vector<std::size_t> at, const arma::vec& values);

 private:
  void check(int status, const std::string& about = "") const;
  void list_variables();

  std::string source_;
  Mode mode_;
  int id_ = -1;
  std::vector<Variable> variables_;
};

}  // namespace dasim
