#pragma once

#include <armadillo>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace dasim {

class ClassicAccess;

/// An open netCDF file. Failures throw InputError while reading, and RunError otherwise. The
/// library serves one thread at a time, so only the functions that take a box may be called by
/// several.
class NetcdfFile {
 public:
  /// `overwrite` allows only `write_stored`, and is faster for that than `update`. The last three
  /// create the classic formats 1, 2 and 5.
  enum class Mode : std::uint8_t { read, overwrite, update, create_small, create, create_large };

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
    [[nodiscard]] bool has_dimension(const std::string& wanted) const;
  };

  /// A part of a variable, with one entry for each of its dimensions.
  struct Box {
    std::vector<std::size_t> start{};
    std::vector<std::size_t> count{};

    static Box whole(const Variable& variable);
    [[nodiscard]] std::size_t size() const;
  };

  /// To be held for any other call to the library while several threads work.
  static std::recursive_mutex& mutex();
  /// Stands for the file itself where attributes are read or written.
  static Variable globals();

  /// Whether the file has netCDF's or HDF5's signature.
  static bool recognizes(const std::filesystem::path& path);

  NetcdfFile(const std::filesystem::path& path, Mode mode);
  NetcdfFile(const NetcdfFile&) = delete;
  NetcdfFile& operator=(const NetcdfFile&) = delete;
  ~NetcdfFile();
  /// Closes the file and throws on failure, which the destructor cannot do.
  void close();

  [[nodiscard]] const std::string& source() const { return source_; }
  /// False for netCDF-4, which is stored as HDF5.
  [[nodiscard]] bool is_classic() const;
  /// The variables of the root group.
  [[nodiscard]] const std::vector<Variable>& variables() const { return variables_; }
  [[nodiscard]] const Variable* find(const std::string& name) const;

  /// Empty if the variable has no such attribute of that kind. Several strings become lines.
  [[nodiscard]] std::string text(const Variable& variable, const char* attribute) const;
  [[nodiscard]] arma::vec numbers(const Variable& variable, const char* attribute) const;

  /// The type of an attribute, or 0 if there is none.
  [[nodiscard]] int attribute_type(const Variable& variable, const char* attribute) const;
  void set(const Variable& variable, const char* attribute, const std::string& text);
  void set(const Variable& variable, const char* attribute, const arma::vec& numbers, int type);
  void remove(const Variable& variable, const char* attribute);

  /// The values as stored, with the last dimension fastest. Throws InputError if they cannot fit
  /// into memory.
  [[nodiscard]] arma::vec read(const Variable& variable) const {
    return read(variable, Box::whole(variable));
  }
  [[nodiscard]] arma::vec read(const Variable& variable, const Box& box) const;
  void write(const Variable& variable, const arma::vec& values);
  /// The words of a variable of strings, or of letters along its last dimension.
  [[nodiscard]] std::vector<std::string> read_texts(const Variable& variable) const;

  // A box in the variable's own type.
  [[nodiscard]] std::size_t value_bytes(const Variable& variable) const;
  void read_stored(const Variable& variable, const Box& box, std::vector<std::byte>& bytes) const;
  void write_stored(const Variable& variable, const Box& box, std::span<const std::byte> bytes);

  /// The shape of the chunks in which the variable is compressed. Empty if any part of it can be
  /// read alone.
  [[nodiscard]] std::vector<std::size_t> compressed_chunks(const Variable& variable) const;

  /// The library's number for the file, and the test of the status that it returns.
  [[nodiscard]] int id() const { return id_; }
  void check(int status, const std::string& about = "") const;

  /// Defining a new file. Text variables have their letters as the last dimension.
  enum class Content : std::uint8_t { reals, integers, letters };
  using Attributes = std::vector<std::pair<std::string, std::string>>;
  Variable define(const std::string& name, Content content,
                  const std::vector<Dimension>& dimensions, const Attributes& attributes,
                  bool with_gaps = false);
  /// Takes the name, the type and the dimensions, and fills in the number.
  Variable define(Variable variable);
  void finish_defining(const Attributes& global);
  void write_texts(const Variable& variable, const std::vector<std::string>& texts);
  /// Writes along the last dimension. `at` holds the indices of the other dimensions.
  void write_row(const Variable& variable, std::vector<std::size_t> at, const arma::vec& values);

 private:
  void list_variables();
  void redefine(const std::function<int()>& change, const std::string& about);

  std::string source_;
  Mode mode_;
  int id_ = -1;
  std::vector<Variable> variables_;
  std::unique_ptr<ClassicAccess> direct_;
};

}  // namespace dasim
