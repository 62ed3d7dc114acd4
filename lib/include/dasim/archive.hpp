#pragma once

#include <armadillo>
#include <functional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

namespace dasim {

class Record;

/// Turns values into bytes, or bytes back into values. One list of values serves both directions:
///
///     void persist(Archive& archive) { archive(mean_, history_); }
///
/// It takes numbers and plain structures of them, dense matrices, strings, standard sequences,
/// optionals, and whatever has such a member function.
class Archive {
 public:
  /// For writing.
  Archive() = default;
  /// For reading. The bytes must outlive the archive. Throws RunError if they end too soon.
  explicit Archive(std::string_view bytes) : unread_(bytes), reading_(true) {}

  [[nodiscard]] bool is_reading() const { return reading_; }
  /// Hands over the bytes written so far.
  [[nodiscard]] std::string take() { return std::exchange(written_, {}); }

  template <typename... Values>
  void operator()(Values&... values) {
    (transfer(values), ...);
  }

 private:
  friend class Record;
  friend struct Packed;

  void transfer_record(const std::function<void(Record&)>& list_parts);
  static void require(bool fits);
  void copy(void* data, std::size_t size);
  /// Writes `own`, or reads a count and checks that enough bytes remain for so many items.
  std::size_t count(std::size_t own, std::size_t item_bytes);

  template <typename Value>
  void transfer(Value& value) {
    static_assert(!std::is_pointer_v<Value>);
    if constexpr (requires(Record& record) { value.list_parts(record); }) {
      transfer_record([&](Record& record) { value.list_parts(record); });
    } else if constexpr (std::is_trivially_copyable_v<Value>) {
      copy(&value, sizeof value);
    } else if constexpr (requires { value.persist(*this); }) {
      value.persist(*this);
    } else if constexpr (requires { value.memptr(); }) {
      const std::size_t element = sizeof(typename Value::elem_type);
      const std::size_t rows = count(value.n_rows, 0);
      const std::size_t columns = count(value.n_cols, rows * element);
      require((!Value::is_col || columns == 1) && (!Value::is_row || rows == 1));
      value.set_size(rows, columns);
      copy(value.memptr(), value.n_elem * element);
    } else if constexpr (requires { value.has_value(); }) {
      const bool present = count(value.has_value() ? 1 : 0, 1) > 0;
      if (reading_) value = present ? Value(std::in_place) : Value();
      if (value.has_value()) transfer(*value);
    } else if constexpr (std::is_same_v<Value, std::string>) {
      value.resize(count(value.size(), 1));
      copy(value.data(), value.size());
    } else {
      if constexpr (requires { value.resize(0); }) value.resize(count(value.size(), 1));
      for (auto& item : value) transfer(item);
    }
  }

  std::string written_;
  std::string_view unread_;
  bool reading_ = false;
  bool named_ = true;  // Checkpoints of format 1 hold the parts of a record without their names.
};

}  // namespace dasim
