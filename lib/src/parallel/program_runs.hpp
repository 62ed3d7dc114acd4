#pragma once

#include <string>
#include <vector>

#include "dasim/archive.hpp"

namespace dasim {

/// One run of a program that makes a file.
struct ProgramRun {
  std::vector<std::string> words{};
  std::string folder{};
  std::string log{};
  double time_limit = 0;
  std::string product{};
  std::string kept_as{};  ///< Where the product goes once the program has ended well.
  std::string failure{};  ///< After the run: what went wrong, if anything.

  void persist(Archive& archive) {
    archive(words, folder, log, time_limit, product, kept_as, failure);
  }
};

/// Runs as many at a time as there are threads.
void run_programs(std::vector<ProgramRun>& runs, std::size_t threads);

}  // namespace dasim
