#include "io/text_file.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "core/files.hpp"
#include "dasim/error.hpp"

namespace dasim {
namespace {

// Western, Japanese, Chinese, Korean, Cyrillic, Central European, Greek and Turkish. The last takes
// any bytes.
constexpr std::array code_pages = {"CP1252", "CP932",  "CP936",  "CP950",  "CP949",
                                   "CP1251", "CP1250", "CP1253", "CP1254", "ISO-8859-1"};

std::optional<std::string> recode(std::string bytes, const char* from, const char* to = "UTF-8") {
  iconv_t converter = iconv_open(to, from);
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

// Kana and the common kanji start with a byte that Western text hardly uses before another high
// one.
bool looks_japanese(std::string_view bytes) {
  const auto code = [](char c) { return static_cast<unsigned char>(c); };
  return std::ranges::adjacent_find(bytes, [&](char first, char second) {
           return code(first) > 0x80 && code(first) < 0xA0 && code(second) >= 0x80;
         }) != bytes.end();
}

std::optional<std::string> decode(const std::string& bytes) {
  const bool long_enough = bytes.size() >= 2;
  if (bytes.starts_with("\xFF\xFE") || (long_enough && bytes[1] == '\0')) {
    return recode(bytes, "UTF-16LE");
  }
  if (bytes.starts_with("\xFE\xFF") || (long_enough && bytes[0] == '\0')) {
    return recode(bytes, "UTF-16BE");
  }
  if (std::ranges::all_of(bytes, [](char c) { return static_cast<unsigned char>(c) < 0x80; })) {
    return bytes;
  }
  std::optional<std::string> text = recode(bytes, "UTF-8");
  if (!text && looks_japanese(bytes)) text = recode(bytes, "CP932");
  for (const char* page : code_pages) {
    if (!text) text = recode(bytes, page);
  }
  return text;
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

bool is_misdecoded(std::string_view read, std::string_view expected) {
  return std::ranges::any_of(code_pages, [&](const char* saved_in) {
    const std::optional<std::string> bytes = recode(std::string(expected), "UTF-8", saved_in);
    return bytes && std::ranges::any_of(code_pages, [&](const char* guess) {
             return recode(*bytes, guess) == read;
           });
  });
}

}  // namespace dasim
