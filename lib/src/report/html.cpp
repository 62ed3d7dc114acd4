#include "report/html.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace dasim {
namespace {

constexpr std::string_view page_style = R"(
body { font: 15px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 75rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.7rem; } h2 { font-size: 1.2rem; margin-top: 2.2rem; }
p { max-width: 55rem; color: #444; }
div { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 0.9rem; }
th, td { text-align: left; vertical-align: top; padding: 0.25rem 0.7rem; border-bottom: 1px solid #ddd; }
th { border-bottom: 2px solid #555; vertical-align: bottom; }
td { min-width: 14rem; } td.short { min-width: 0; white-space: nowrap; }
td.reproduced, td.better { background: #d5e8f5; } td.weaker { background: #faf0c8; }
td.not-reproduced, td.worse, td.diverged, td.no-skill { background: #f7d9c4; }
img { max-width: 100%; height: auto; zoom: 0.6; }
pre { background: #f5f5f5; padding: 1rem; overflow: auto; max-height: 40rem; }
)";

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char c : text) {
    const bool special = std::string_view("&<>\"'").find(c) != std::string_view::npos;
    safe += special ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return safe;
}

// RFC 4648.
std::string base64(std::string_view bytes) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t first = 0; first < bytes.size(); first += 3) {
    const std::string_view group = bytes.substr(first, 3);
    std::uint32_t bits = 0;
    for (std::size_t i = 0; i < 3; ++i) {
      bits = (bits << 8U) | (i < group.size() ? static_cast<unsigned char>(group[i]) : 0U);
    }
    for (std::size_t i = 0; i < 4; ++i) {
      text += i <= group.size() ? digits[(bits >> (18 - (6 * i))) & 63U] : '=';
    }
  }
  return text;
}

std::string cell_classes(const std::string& cell) {
  constexpr std::array<std::string_view, 6> marked = {"reproduced", "weaker", "not-reproduced",
                                                      "better",     "worse",  "diverged"};
  if (std::ranges::count(marked, cell) > 0) return fmt::format(R"( class="short {}")", cell);
  if (cell == "no skill") return R"( class="short no-skill")";
  if (cell.starts_with("diverged in ")) return R"( class="short diverged")";
  return cell.size() < 26 ? R"( class="short")" : "";
}

}  // namespace

void HtmlPage::heading(std::string_view text) {
  body_ += fmt::format("<h2>{}</h2>\n", escaped(text));
}

void HtmlPage::paragraph(std::string_view text) {
  body_ += fmt::format("<p>{}</p>\n", escaped(text));
}

void HtmlPage::preformatted(std::string_view text) {
  body_ += fmt::format("<pre>{}</pre>\n", escaped(text));
}

void HtmlPage::table(const TextTable& rows) {
  body_ += "<div><table>\n";
  for (const auto& row : rows) {
    body_ += "<tr>";
    for (std::size_t column = 0; column < row.size(); ++column) {
      const auto is_filled = [&](const auto& other) { return !other[column].empty(); };
      if (std::none_of(rows.begin() + 1, rows.end(), is_filled)) continue;
      const std::string& cell = row[column];
      body_ += &row == &rows.front()
                   ? fmt::format("<th>{}</th>", escaped(cell))
                   : fmt::format("<td{}>{}</td>", cell_classes(cell), escaped(cell));
    }
    body_ += "</tr>\n";
  }
  body_ += "</table></div>\n";
}

void HtmlPage::image(std::string_view png, std::string_view description) {
  body_ += fmt::format("<img alt=\"{}\" src=\"data:image/png;base64,{}\">\n", escaped(description),
                       base64(png));
}

std::string HtmlPage::text() const {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{0}</title>
<style>{1}</style>
</head>
<body>
<h1>{0}</h1>
{2}</body>
</html>
)",
                     escaped(title_), page_style, body_);
}

}  // namespace dasim
