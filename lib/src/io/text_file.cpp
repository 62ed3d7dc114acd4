#include "io/text_file.hpp"

#include <iconv.h>

#include <cstdint>
#include <optional>

#include "core/files.hpp"
#include "dasim/error.hpp"

namespace dasim {
namespace {

std::optional<std::string> to_utf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(bytes.size() * 3, '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

std::optional<std::string> decode(const std::string& bytes) {
  const bool long_enough = bytes.size() >= 2;
  if (bytes.starts_with("\xFF\xFE") || (long_enough && bytes[1] == '\0')) {
    return to_utf8(bytes, "UTF-16LE");
  }
  if (bytes.starts_with("\xFE\xFF") || (long_enough && bytes[0] == '\0')) {
    return to_utf8(bytes, "UTF-16BE");
  }
  if (auto text = to_utf8(bytes, "UTF-8")) return text;
  return to_utf8(bytes, "WINDOWS-1252");
}

std::string with_plain_line_ends(std::string_view text) {
  std::string plain;
  plain.reserve(text.size());
  char previous = '\0';
  for (const char c : text) {
    if (c != '\n' || previous != '\r') plain += c == '\r' ? '\n' : c;
    previous = c;
  }
  return plain;
}

}  // namespace

std::string read_text_file(const std::filesystem::path& path, std::size_t most_bytes) {
  const Origin origin{path.string()};
  const auto decoded = decode(read_file(path, most_bytes));
  if (!decoded || decoded->find('\0') != std::string::npos) {
    throw InputError(origin, "is not a text file; save it as plain text in UTF-8");
  }
  std::string_view text = *decoded;
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  while (text.starts_with(byte_order_mark)) text.remove_prefix(byte_order_mark.size());
  if (text.ends_with('\x1A')) text.remove_suffix(1);  // The end-of-file mark of DOS.
  return with_plain_line_ends(text);
}

}  // namespace dasim
