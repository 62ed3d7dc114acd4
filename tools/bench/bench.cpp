#include <fmt/format.h>

#include <iostream>

#include "core/memory.hpp"
#include "core/platform.hpp"
#include "numerics/kernels/instructions.hpp"
#include "parallel/blas.hpp"
#include "tables.hpp"
#include "timing.hpp"

int main() try {
  const dasim::SerialBlas blas;
  dasim::keep_freed_memory();
  fmt::print("{}; {}\n", dasim::processor_name(), dasim::blas_description());
  const auto show = [](const char* title, dasim::TextTable (*measure)()) {
    dasim::limit_vector_instructions(dasim::available_instructions().front());
    fmt::print("\n{}\n\n{}", title, dasim::aligned(measure()));
    static_cast<void>(std::fflush(stdout));
  };
  show("Processor microseconds per LETKF cycle, and the speed-up", dasim::letkf_cycles);
  show("Processor microseconds per cycle of other filters", dasim::other_cycles);
  show("Processor microseconds per window of 4D-Var", dasim::gradient_costs);
  show("Shares of the processor's peak", dasim::shares_of_peak);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
