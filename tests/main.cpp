#define CATCH_CONFIG_RUNNER
#include <cstdlib>

#include "parallel/blas.hpp"
#include "support/catch.hpp"

int main(int argc, char** argv) try {
  // Property tests are seeded, unless RC_PARAMS asks for other cases.
  setenv("RC_PARAMS", "seed=1 max_success=40", 0);
  const dasim::SerialBlas blas;
  return Catch::Session().run(argc, argv);
} catch (...) {
  return 1;
}
