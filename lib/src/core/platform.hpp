#pragma once

#include <string>

namespace dasim {

/// Keeps OpenBLAS to one thread: its own threads slow small calls and change their rounding.
void pin_blas_to_one_thread();

std::string blas_description();
std::string processor_name();

/// This build's version, and the commit that it was built from ("unknown" outside a checkout).
const char* version();
const char* commit();

}  // namespace dasim
