#pragma once

#include <map>
#include <string>

#include "support/files.hpp"

namespace dasim::test {

/// Each file of a results folder with a digest of its bytes, apart from the timings.
std::map<std::string, std::string> result_digests(const fs::path& folder);

/// Lorenz-96 by a Python program. It adds a line per request to `requests`, with its rank and the
/// number of states. Once that has $STOP_AT lines, it sends dasim $SIGNAL. On rank $FAIL_ON it
/// fails.
void write_watched_model(const Scratch& folder);
/// Twenty cycles of it, with traces and as yet no method.
std::string watched_recipe();

}  // namespace dasim::test
