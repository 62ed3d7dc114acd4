#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

namespace dasim {

/// Where a piece of input was written: a file and line, or a command-line flag.
struct Origin {
  std::string source{};
  std::size_t line = 0;  ///< From 1; 0 where no line applies.
};

/// Bad usage or input, found before any work. The program exits with status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  InputError(const Origin& origin, const std::string& message);
};

/// The work could not finish, for instance on a full disk. The program exits with status 3.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A method broke down. The cycling loop records the message as that run's result.
class Divergence : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace dasim
