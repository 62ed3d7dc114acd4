#pragma once

#include <string>

namespace dasim {

/// Keeps OpenBLAS to one thread: its own threads slow small calls and change their rounding.
void pin_blas_to_one_thread();

/// Gives OpenBLAS its threads back when the last such object goes, for a host that shares it.
class BorrowedBlas {
 public:
  BorrowedBlas();
  BorrowedBlas(const BorrowedBlas&) = delete;
  BorrowedBlas& operator=(const BorrowedBlas&) = delete;
  ~BorrowedBlas();
};

std::string blas_description();
std::string processor_name();

/// This build's version, and the commit that it was built from ("unknown" outside a checkout).
const char* version();
const char* commit();

/// The columns of the terminal: the variable COLUMNS, else what the standard output has, else 100.
std::size_t terminal_width();

}  // namespace dasim
