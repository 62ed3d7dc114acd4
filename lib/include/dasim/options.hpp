#pragma once

#include <armadillo>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "dasim/error.hpp"

namespace dasim {

/// A value as the user wrote it.
struct Value {
  using List = std::vector<Value>;
  using Data = std::variant<bool, std::int64_t, double, std::string, List>;

  Data data{};
  Origin origin{};
};

/// The keys of one recipe section, in the order written.
struct Table {
  struct Entry {
    std::string key;
    Value value;
  };

  std::string name{};  ///< Stands before a key in messages, as in "model.size". May be empty.
  Origin origin{};
  std::vector<Entry> entries{};

  [[nodiscard]] const Value* find(std::string_view key) const;
  void set(std::string_view key, Value value);
  void erase(std::string_view key);
  [[nodiscard]] std::string qualified(std::string_view key) const;
};

enum class Type : std::uint8_t {
  flag,
  integer,
  real,
  text,
  path,
  integers,
  reals,
  texts,
  matrix,      ///< A list of rows.
  covariance,  ///< A list of rows, or a flat list for the diagonal.
  mapping,     ///< Any keys below this one, as in where = { label = "a" }.
  bounds,      ///< A number, a list of numbers or a mapping to numbers, which may be infinite.
  time,        ///< A number, or a date or duration as text.
  paths,       ///< File names or patterns, one or a list, which together are one set of files.
};

/// Bounds on a number, or on every number of a list.
struct Range {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
  bool excludes_low = false;
};

constexpr Range at_least(double low) { return {.low = low}; }
constexpr Range above(double low) { return {.low = low, .excludes_low = true}; }
constexpr Range between(double low, double high) { return {.low = low, .high = high}; }

/// The one declaration of a key. Validation, help and the resolved recipe all derive from it.
struct Option {
  /// A test of the other keys of its section.
  struct Condition {
    std::string words{};  ///< As in "smoother = true".
    std::function<bool(const Table&)> holds{};
  };
  std::string key{};
  Type type = Type::real;
  std::string help{};
  std::optional<Value::Data> fallback{};  ///< The default.
  Range range{};
  std::vector<std::string> choices{};
  bool required = false;
  bool sweepable = true;
  std::string group{};   ///< Keys of one group are alternatives: at most one may be given.
  std::string needs{};   ///< Applies only together with this key.
  std::string unless{};  ///< Does not apply together with this key.
  /// If set, the key has an effect only while this holds. Giving it otherwise brings a warning.
  Condition effective{};
  /// Tuning that goes past its range stops here, as it does at an inflation of 1.
  double least_tuned = -std::numeric_limits<double>::infinity();
};

using Options = std::vector<Option>;

[[nodiscard]] Options operator+(Options first, const Options& second);

/// A table that has been checked against its options and completed with their defaults.
class Settings {
 public:
  Settings() = default;
  /// Throws InputError at the first key that is unknown, missing, mistyped or out of range.
  Settings(Table table, const Options& options);

  [[nodiscard]] bool has(std::string_view key) const;
  [[nodiscard]] bool flag(std::string_view key) const;
  [[nodiscard]] std::size_t count(std::string_view key) const;
  [[nodiscard]] double real(std::string_view key) const;
  [[nodiscard]] const std::string& text(std::string_view key) const;
  [[nodiscard]] std::vector<std::string> texts(std::string_view key) const;
  [[nodiscard]] arma::uvec counts(std::string_view key) const;
  [[nodiscard]] arma::vec reals(std::string_view key) const;
  /// A flat list comes back as one column.
  [[nodiscard]] arma::mat matrix(std::string_view key) const;
  /// The entries of a mapping, with the mapping's name removed from their keys.
  [[nodiscard]] Table mapping(std::string_view key) const;
  [[nodiscard]] const Table& table() const { return table_; }

  /// Throws InputError with the file and line of the key, or of its section if it was not given.
  [[noreturn]] void refuse(std::string_view key, const std::string& reason) const;

 private:
  [[nodiscard]] const Value& at(std::string_view key) const;

  Table table_;
};

}  // namespace dasim
