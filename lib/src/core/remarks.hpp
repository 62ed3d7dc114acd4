#pragma once

#include <algorithm>
#include <string>
#include <vector>

namespace dasim {

/// What the user is told besides the result. Each sentence is kept once.
struct Remarks {
  /// What was assumed, where the input left its meaning open.
  void note(std::string text) { add(notes, std::move(text)); }
  void warn(std::string text) { add(warnings, std::move(text)); }

  std::vector<std::string> notes{};
  std::vector<std::string> warnings{};

 private:
  static void add(std::vector<std::string>& all, std::string text) {
    if (std::ranges::find(all, text) == all.end()) all.push_back(std::move(text));
  }
};

}  // namespace dasim
