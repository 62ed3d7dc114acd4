#pragma once

#include <cstddef>
#include <string>

namespace dasim {

/// Keeps the BLAS to one thread while any such object lives, since its own threads slow small calls
/// and change their rounding. A host program then gets its settings back.
class SerialBlas {
 public:
  SerialBlas();
  SerialBlas(const SerialBlas&) = delete;
  SerialBlas& operator=(const SerialBlas&) = delete;
  ~SerialBlas();

  /// False for a BLAS whose threads, if it has any, dasim does not know how to set.
  [[nodiscard]] static bool has_control();

 private:
  int earlier_team_;
};

std::string blas_description();

/// Whether OpenBLAS has started threads of its own. Each maps a buffer, at a moment of its
/// choosing.
bool blas_has_own_threads();

/// OpenBLAS maps a buffer for each thread that calls it, and waits for ever if `ulimit` forbids
/// that. Under such a limit this maps them at once, and returns for how many of the threads there
/// is room. Throws InputError if there is none for one.
std::size_t prepare_blas_for(std::size_t threads);

}  // namespace dasim
