#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "dasim/archive.hpp"

namespace dasim {

/// The named parts of an object in a checkpoint. One list serves for writing and for reading:
///
///     void list_parts(Record& record) { record("mean", mean_)("history", history_); }
///
/// In reading, a part that was not stored keeps its value, and a stored part that is not asked for
/// is passed over. So a class can gain a part without a new checkpoint format.
///
/// Format 1 has no names, only the values in order. Parts that it has therefore keep their order,
/// and every new part is listed with `added`.
class Record {
 public:
  /// Transfers the parts that the function lists, for code that has no class of its own to do so.
  static void transfer(Archive& archive, const std::function<void(Record&)>& list_parts) {
    archive.transfer_record(list_parts);
  }

  [[nodiscard]] bool is_reading() const { return archive_->is_reading(); }

  template <typename Value>
  Record& operator()(std::string_view name, Value& value) {
    custom(name, [&](Archive& archive) { archive(value); });
    return *this;
  }

  template <typename Value>
  Record& added(std::string_view name, Value& value) {
    return archive_->named_ ? (*this)(name, value) : *this;
  }

  /// A part that the function transfers in its own way.
  void custom(std::string_view name, const std::function<void(Archive&)>& transfer_part);

 private:
  friend class Archive;

  struct Part {
    std::string_view name;
    std::string_view bytes;
  };

  explicit Record(Archive& archive);
  std::string_view take_bytes();

  Archive* archive_;
  std::vector<Part> stored_;
};

}  // namespace dasim
