#pragma once

#include "support/program.hpp"

namespace dasim::test {

/// The code blocks in this language, one after the other. The page is named from the root.
std::string blocks_of(const std::string& page, const std::string& language);

/// Runs the page's shell blocks in the folder, against an installed dasim. Throws if one fails.
Outcome follow(const Scratch& folder, const std::string& page, const std::string& preamble = "");

}  // namespace dasim::test
