#include "core/platform.hpp"

#include <dlfcn.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <mutex>

#include "core/text.hpp"

namespace dasim {
namespace {

// Looked up at run time, so that any other BLAS links too.
template <typename Function>
Function* openblas_function(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

void set_blas_threads(int count) {
  if (auto* set_threads = openblas_function<void(int)>("openblas_set_num_threads")) {
    set_threads(count);
  }
}

struct BlasLoans {
  std::mutex mutex;
  std::size_t count = 0;
  int earlier_threads = 1;
};

BlasLoans& blas_loans() {
  static BlasLoans loans;
  return loans;
}

}  // namespace

void pin_blas_to_one_thread() { set_blas_threads(1); }

BorrowedBlas::BorrowedBlas() {
  const std::scoped_lock lock(blas_loans().mutex);
  auto* threads = openblas_function<int()>("openblas_get_num_threads");
  if (blas_loans().count++ == 0 && threads != nullptr) blas_loans().earlier_threads = threads();
  pin_blas_to_one_thread();
}

BorrowedBlas::~BorrowedBlas() {
  const std::scoped_lock lock(blas_loans().mutex);
  if (--blas_loans().count == 0) set_blas_threads(blas_loans().earlier_threads);
}

std::string blas_description() {
  auto* configuration = openblas_function<char*()>("openblas_get_config");
  return configuration != nullptr ? configuration() : "not OpenBLAS";
}

std::string processor_name() {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    if (line.starts_with("model name")) return std::string(trim(line.substr(line.find(':') + 1)));
  }
  return "unknown";
}

std::size_t terminal_width() {
  const char* chosen = std::getenv("COLUMNS");
  long columns = chosen != nullptr ? std::strtol(chosen, nullptr, 10) : 0;
  if (winsize size{}; columns <= 0 && ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0) {
    columns = size.ws_col;
  }
  return columns > 0 ? static_cast<std::size_t>(std::max(columns, 40L)) : 100;
}

}  // namespace dasim
