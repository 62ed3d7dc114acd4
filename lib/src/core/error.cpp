#include "dasim/error.hpp"

#include <fmt/format.h>

namespace dasim {
namespace {

std::string with_origin(const Origin& origin, const std::string& message) {
  if (origin.source.empty()) return message;
  if (origin.line == 0) return fmt::format("{}: {}", origin.source, message);
  return fmt::format("{}:{}: {}", origin.source, origin.line, message);
}

}  // namespace

InputError::InputError(const Origin& origin, const std::string& message)
    : std::runtime_error(with_origin(origin, message)) {}

}  // namespace dasim
