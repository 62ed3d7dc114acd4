#include "mpi_ranks.hpp"

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <memory>
#include <mutex>
#include <thread>
#ifdef DASIM_HAS_MPI
#include <mpi.h>
#endif

#include "dasim/error.hpp"
#include "parallel/threads.hpp"

namespace dasim::app {
namespace {

// A launcher such as mpirun puts the number of ranks into one of these environment variables.
bool is_one_of_several() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = std::getenv(name)) return std::strtol(size, nullptr, 10) > 1;
  }
  const char* tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  return std::getenv("PMIX_RANK") != nullptr && tasks != nullptr &&
         std::strtol(tasks, nullptr, 10) > 1;
}

#ifdef DASIM_HAS_MPI

// No call blocks while it holds the lock, and none keeps a processor busy.
class MpiRanks final : public Ranks {
 public:
  MpiRanks() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &own_);
    MPI_Comm_size(MPI_COMM_WORLD, &count_);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &on_machine_);
    MPI_Comm_free(&machine);
    if (provided < MPI_THREAD_SERIALIZED) throw RunError("this MPI library does not allow threads");
  }

  [[nodiscard]] std::size_t own() const override { return static_cast<std::size_t>(own_); }
  [[nodiscard]] std::size_t count() const override { return static_cast<std::size_t>(count_); }
  [[nodiscard]] std::size_t on_machine() const { return static_cast<std::size_t>(on_machine_); }

  // NOLINTBEGIN(*-mpi.MPI-Checker): it knows of MPI_Wait, but not of MPI_Test.
  void send(std::size_t to, Topic topic, std::string_view bytes) override {
    if (bytes.size() > std::numeric_limits<int>::max()) {
      throw RunError("a message between ranks exceeds 2 GB; use threads, or more ranks");
    }
    MPI_Request request = MPI_REQUEST_NULL;
    std::unique_lock lock(mutex_);
    MPI_Isend(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, static_cast<int>(to),
              static_cast<int>(topic), MPI_COMM_WORLD, &request);
    complete(request, lock);
  }

  std::optional<Message> poll(Topic topic, std::optional<std::size_t> from) override {
    std::unique_lock lock(mutex_);
    int arrived = 0;
    MPI_Status status;
    MPI_Iprobe(from ? static_cast<int>(*from) : MPI_ANY_SOURCE, static_cast<int>(topic),
               MPI_COMM_WORLD, &arrived, &status);
    if (arrived == 0) return std::nullopt;
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    Message message{static_cast<std::size_t>(status.MPI_SOURCE),
                    std::string(static_cast<std::size_t>(size), '\0')};
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Irecv(message.bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG,
              MPI_COMM_WORLD, &request);
    complete(request, lock);
    return message;
  }
  // NOLINTEND(*-mpi.MPI-Checker)

 private:
  static void complete(MPI_Request& request, std::unique_lock<std::mutex>& lock) {
    int done = 0;
    for (Backoff backoff;
         MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;) {
      lock.unlock();
      backoff.wait();
      lock.lock();
    }
  }

  std::mutex mutex_;
  int own_ = 0;
  int count_ = 1;
  int on_machine_ = 1;
};

#endif

struct World {
  std::unique_ptr<Ranks> ranks;
  std::size_t on_machine = 1;
};

World& world() {
  static World only;
  return only;
}

}  // namespace

void join_ranks() {
  if (!is_one_of_several()) return;
#ifdef DASIM_HAS_MPI
  auto joined = std::make_unique<MpiRanks>();
  world().on_machine = joined->on_machine();
  world().ranks = std::move(joined);
#else
  throw InputError(
      "this dasim was built without MPI; run it once with --threads, or install libopenmpi-dev and "
      "build it again");
#endif
}

Ranks* ranks() { return world().ranks.get(); }

bool leads() { return ranks() == nullptr || ranks()->own() == 0; }

std::size_t usual_threads() {
  if (ranks() == nullptr) return available_threads();
  return std::clamp<std::size_t>(std::thread::hardware_concurrency() / world().on_machine, 1,
                                 available_threads());
}

void leave_ranks([[maybe_unused]] int status, [[maybe_unused]] bool failed) {
#ifdef DASIM_HAS_MPI
  if (ranks() == nullptr) return;
  if (failed) MPI_Abort(MPI_COMM_WORLD, status);
  ranks()->announce({});
  MPI_Finalize();
#endif
}

}  // namespace dasim::app
