#include "parallel/blas.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <omp.h>
#include <sys/mman.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <mutex>
#include <vector>

#include "core/limits.hpp"
#include "dasim/error.hpp"
#include "parallel/threads.hpp"

namespace dasim {
namespace {

// Looked up at run time, so that any BLAS links.
template <typename Function>
Function* blas_function(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

// Returns the earlier number of threads.
template <typename Count>
long exchange_threads(const char* getter, const char* setter, long count) {
  auto* get = blas_function<Count()>(getter);
  const long earlier = get != nullptr ? get() : count;
  blas_function<void(Count)>(setter)(static_cast<Count>(count));
  return earlier;
}

struct ThreadControl {
  const char* library;
  const char* getter;
  const char* setter;
  long (*exchange)(const char*, const char*, long) = exchange_threads<int>;
};

// FlexiBLAS also answers to the names of others. To Accelerate, 1 is the code for a single thread.
constexpr std::array<ThreadControl, 5> thread_controls = {
    {{"FlexiBLAS", "flexiblas_get_num_threads", "flexiblas_set_num_threads"},
     {"OpenBLAS", "openblas_get_num_threads", "openblas_set_num_threads"},
     {"MKL", "MKL_Get_Max_Threads", "MKL_Set_Num_Threads"},
     {"BLIS", "bli_thread_get_num_threads", "bli_thread_set_num_threads",
      exchange_threads<std::int64_t>},
     {"Accelerate", "BLASGetThreading", "BLASSetThreading"}}};

const ThreadControl* thread_control() {
  static const auto* const found =
      std::ranges::find_if(thread_controls, [](const ThreadControl& control) {
        return blas_function<void()>(control.setter) != nullptr;
      });
  return found != thread_controls.end() ? found : nullptr;
}

long exchange_blas_threads(long count) {
  const ThreadControl* control = thread_control();
  return control != nullptr ? control->exchange(control->getter, control->setter, count) : count;
}

// The codes of openblas_get_parallel, and one for any other BLAS.
enum class Threading : std::int8_t { other = -1, serial, own_threads, openmp };

Threading blas_threading() {
  static auto* const variant = blas_function<int()>("openblas_get_parallel");
  return variant == nullptr ? Threading::other : static_cast<Threading>(variant());
}

// OpenBLAS's OpenMP variant takes the size of OpenMP's next team, whatever it has been told.
bool may_follow_openmp() {
  return blas_threading() == Threading::other || blas_threading() == Threading::openmp;
}

struct BlasState {
  std::mutex mutex;
  std::size_t serial_users = 0;
  long earlier_threads = 1;
  std::size_t buffers = 0;
};

BlasState& blas_state() {
  static BlasState state;
  return state;
}

bool can_map(std::size_t bytes) {
  void* block = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return block != MAP_FAILED && munmap(block, bytes) == 0;
}

}  // namespace

SerialBlas::SerialBlas() : earlier_team_(omp_get_max_threads()) {
  static_cast<void>(available_threads());  // It must be read before the team's size changes.
  const std::scoped_lock lock(blas_state().mutex);
  if (blas_state().serial_users++ == 0) blas_state().earlier_threads = exchange_blas_threads(1);
  if (may_follow_openmp()) omp_set_num_threads(1);
}

SerialBlas::~SerialBlas() {
  const std::scoped_lock lock(blas_state().mutex);
  if (--blas_state().serial_users == 0) exchange_blas_threads(blas_state().earlier_threads);
  omp_set_num_threads(earlier_team_);
}

bool SerialBlas::has_control() { return thread_control() != nullptr; }

std::string blas_description() {
  if (auto* configuration = blas_function<char*()>("openblas_get_config")) return configuration();
  return thread_control() != nullptr ? thread_control()->library : "not OpenBLAS";
}

bool blas_has_own_threads() {
  return blas_threading() == Threading::own_threads &&
         blas_function<int()>("openblas_get_num_threads")() > 1;
}

std::size_t prepare_blas_for(std::size_t threads) {
  static const double limit = bytes_of_ulimit();
  static auto* const take = blas_function<void*(int)>("blas_memory_alloc");
  static auto* const give_back = blas_function<void(void*)>("blas_memory_free");
  if (std::isinf(limit) || take == nullptr || give_back == nullptr) return threads;

  // A buffer has up to 128 MiB. With their stacks and heaps, the threads get at most half the
  // limit.
  constexpr std::size_t buffer_bytes = 136'000'000;
  constexpr double thread_bytes = 220e6;
  const std::size_t wanted = std::min(
      threads, std::max<std::size_t>(1, static_cast<std::size_t>(limit / 2 / thread_bytes)));
  const std::scoped_lock lock(blas_state().mutex);
  std::size_t& buffers = blas_state().buffers;
  if (buffers < wanted) {
    // A buffer that is given back stays mapped, for the next caller.
    std::vector<void*> taken;
    while (taken.size() < wanted && (taken.size() < buffers || can_map(buffer_bytes))) {
      taken.push_back(take(0));
    }
    std::ranges::for_each(taken, give_back);
    buffers = taken.size();
  }
  if (buffers == 0) {
    throw InputError(fmt::format(
        "ulimit allows {:.0f} MB, which leaves no room for the 135 MB that OpenBLAS maps; raise it",
        limit / 1e6));
  }
  return std::min(wanted, buffers);
}

}  // namespace dasim
