#pragma once

#include <string>
#include <vector>

#include "support/files.hpp"

namespace dasim::test {

using Words = std::vector<std::string>;

inline Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

struct Outcome {
  int status = 0;
  std::string out;
  std::string err;
};

/// Runs any program in the folder.
Outcome run_program(const Scratch& folder, const Words& words);

/// Runs the built program in the folder, with any NAME=VALUE added to its environment.
Outcome dasim(const Scratch& folder, const Words& arguments, const Words& environment = {});

/// As above, and throws with the program's message unless it succeeds.
Outcome succeed(const Scratch& folder, const Words& arguments, const Words& environment = {});

/// The message with which the program refuses, or else a note on what it did instead.
std::string refusal(const Scratch& folder, const Words& arguments);

/// The variables with which mpirun works on one small machine, also for root.
Words mpi_settings();

/// "--set" before each assignment.
Words set(const Words& assignments);

/// Writes the recipe, runs it into the subfolder "out", and returns the rows of its summary.
std::vector<Row> run_recipe(const Scratch& folder, const std::string& recipe,
                            const Words& flags = {});

}  // namespace dasim::test
