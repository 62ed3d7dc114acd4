#pragma once

#include <string>
#include <string_view>

#include "report/text_table.hpp"

namespace dasim {

/// Builds one self-contained page. All text that it is given stays text.
class HtmlPage {
 public:
  explicit HtmlPage(std::string title) : title_(std::move(title)) {}

  void heading(std::string_view text);
  void paragraph(std::string_view text);
  void preformatted(std::string_view text);
  void table(const TextTable& rows);
  void image(std::string_view png, std::string_view description);

  [[nodiscard]] std::string text() const;

 private:
  std::string title_;
  std::string body_;
};

}  // namespace dasim
