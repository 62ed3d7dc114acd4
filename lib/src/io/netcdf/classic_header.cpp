#include "io/netcdf/classic_header.hpp"

#include <fmt/format.h>
#include <netcdf.h>
#include <array>
#include <fstream>

#include "dasim/error.hpp"

namespace dasim {
namespace {

// Walks through a header, by the grammar in the format's specification.
class HeaderScanner {
 public:
  explicit HeaderScanner(const std::filesystem::path& path)
      : source_(path.string()), stream_(path, std::ios::binary), left_(file_size(path)) {}

  std::vector<std::uint64_t> begins() {
    const std::uint64_t version = number(4) & 0xFFU;
    count_bytes_ = version == 5 ? 8 : 4;
    count();
    for (std::uint64_t dimensions = list(); dimensions > 0; --dimensions) {
      skip_name();
      count_up_to(INT64_MAX, "length of a dimension");
    }
    skip_attributes();
    std::vector<std::uint64_t> begins;
    for (std::uint64_t variables = list(); variables > 0; --variables) {
      skip_name();
      skip(count_up_to(NC_MAX_VAR_DIMS, "number of dimensions"), count_bytes_);
      skip_attributes();
      value_bytes();
      count();
      begins.push_back(number(version == 1 ? 4 : 8));
    }
    return begins;
  }

 private:
  void require_bytes(std::uint64_t items, std::uint64_t width) const {
    if (items <= left_ / width) return;
    throw InputError(Origin{source_}, "is shorter than its header; copy it again");
  }

  [[noreturn]] void refuse(const char* what, std::uint64_t value) const {
    throw InputError(
        Origin{source_},
        fmt::format("has a damaged header, with {} as the {}; copy it again", value, what));
  }

  std::uint64_t number(std::size_t bytes) {
    require_bytes(bytes, 1);
    left_ -= bytes;
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < bytes; ++i) {
      value = (value << 8U) + static_cast<std::uint8_t>(stream_.get());
    }
    return value;
  }

  std::uint64_t count() { return number(count_bytes_); }

  std::uint64_t count_up_to(std::uint64_t most, const char* what) {
    const std::uint64_t value = count();
    if (value > most) refuse(what, value);
    return value;
  }

  std::uint64_t list() {
    number(4);
    return count();
  }

  // Reads the code of a type.
  std::uint64_t value_bytes() {
    constexpr std::array<std::uint64_t, NC_UINT64> widths = {1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    const std::uint64_t type = number(4);
    if (type == NC_NAT || type > widths.size()) refuse("code of a type", type);
    return widths.at(type - 1);
  }

  void skip(std::uint64_t items, std::uint64_t width) {
    require_bytes(items, width);
    const std::uint64_t bytes = padded_to_words(items * width);
    require_bytes(bytes, 1);
    left_ -= bytes;
    stream_.ignore(static_cast<std::streamsize>(bytes));
  }

  void skip_name() { skip(count_up_to(NC_MAX_NAME, "length of a name"), 1); }

  void skip_attributes() {
    for (std::uint64_t attributes = list(); attributes > 0; --attributes) {
      skip_name();
      const std::uint64_t width = value_bytes();
      skip(count(), width);
    }
  }

  std::string source_;
  std::ifstream stream_;
  std::uint64_t left_;
  std::size_t count_bytes_ = 4;
};

}  // namespace

std::vector<std::uint64_t> scan_classic_header(const std::filesystem::path& path) {
  return HeaderScanner(path).begins();
}

}  // namespace dasim
