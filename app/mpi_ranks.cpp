#include "mpi_ranks.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <fstream>
#include <memory>
#include <mutex>
#include <thread>

#include "core/text.hpp"
#ifdef DASIM_HAS_MPI
#include <mpi.h>
#endif

#include "dasim/error.hpp"
#include "log.hpp"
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

// A launcher's own processes have no rank, and so none of the variables that give one.
bool parent_has_rank() {
  std::ifstream environment("/proc/" + std::to_string(getppid()) + "/environ");
  for (std::string entry; std::getline(environment, entry, '\0');) {
    if (entry.starts_with("PMI_RANK=") || entry.starts_with("PMIX_RANK=")) return true;
  }
  return false;
}

#ifdef DASIM_HAS_MPI

// MPI counts in an int, so so many bytes are described as one item: whole megabytes, and a rest.
class ByteStretch {
 public:
  explicit ByteStretch(std::size_t size) {
    constexpr std::size_t megabyte = 1U << 20U;
    std::array<MPI_Datatype, 2> types = {MPI_DATATYPE_NULL, MPI_BYTE};
    MPI_Type_contiguous(megabyte, MPI_BYTE, types.data());
    const std::array counts = {static_cast<int>(size / megabyte),
                               static_cast<int>(size % megabyte)};
    const std::array starts = {MPI_Aint{0}, static_cast<MPI_Aint>(size / megabyte * megabyte)};
    MPI_Type_create_struct(2, counts.data(), starts.data(), types.data(), &type_);
    MPI_Type_commit(&type_);
    MPI_Type_free(types.data());
  }
  ByteStretch(const ByteStretch&) = delete;
  ByteStretch& operator=(const ByteStretch&) = delete;
  ~ByteStretch() { MPI_Type_free(&type_); }

  [[nodiscard]] MPI_Datatype type() const { return type_; }

 private:
  MPI_Datatype type_ = MPI_DATATYPE_NULL;
};

// No call blocks while it holds the lock, and none keeps a processor busy with waiting.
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
    MPI_Request request = MPI_REQUEST_NULL;
    std::unique_lock lock(mutex_);
    MPI_Isend(bytes.data(), 1, ByteStretch(bytes.size()).type(), static_cast<int>(to),
              static_cast<int>(topic), MPI_COMM_WORLD, &request);
    complete(request, lock, [backoff = Backoff()]() mutable { backoff.wait(); });
  }

  std::optional<Message> poll(Topic topic, std::optional<std::size_t> from) override {
    std::unique_lock lock(mutex_);
    int arrived = 0;
    MPI_Status status;
    MPI_Iprobe(from ? static_cast<int>(*from) : MPI_ANY_SOURCE, static_cast<int>(topic),
               MPI_COMM_WORLD, &arrived, &status);
    if (arrived == 0) return std::nullopt;
    MPI_Count size = 0;
    MPI_Get_elements_x(&status, MPI_BYTE, &size);
    Message message{static_cast<std::size_t>(status.MPI_SOURCE),
                    std::string(static_cast<std::size_t>(size), '\0')};
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Irecv(message.bytes.data(), 1, ByteStretch(message.bytes.size()).type(), status.MPI_SOURCE,
              status.MPI_TAG, MPI_COMM_WORLD, &request);
    // The message is under way, and each test moves it on by a piece.
    complete(request, lock, std::this_thread::yield);
    return message;
  }
  // NOLINTEND(*-mpi.MPI-Checker)

 private:
  static void complete(MPI_Request& request, std::unique_lock<std::mutex>& lock,
                       const std::function<void()>& pause) {
    int done = 0;
    while (MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0) {
      lock.unlock();
      pause();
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

// Open MPI tells each rank what it was asked to run. A wrapper such as `time` may stand before
// dasim.
bool is_launched_as(const std::vector<std::string>& arguments) {
  const char* launched = std::getenv("OMPI_ARGV");
  if (std::getenv("OMPI_COMMAND") == nullptr) return !parent_has_rank();
  const char* programs = std::getenv("OMPI_NUM_APP_CTX");
  const std::string own = join(arguments, " ");
  const std::string_view whole = launched != nullptr ? launched : "";
  if (!whole.ends_with(own) || (programs != nullptr && std::string_view(programs) != "1")) {
    return false;
  }
  const std::string_view before = whole.substr(0, whole.size() - own.size());
  if (before.empty()) {
    return std::string_view(std::getenv("OMPI_COMMAND")).starts_with("dasim") || !parent_has_rank();
  }
  return before.find("dasim") != std::string_view::npos &&
         before.find_first_of(";&|") == std::string_view::npos;
}

void join_ranks() {
  if (!is_one_of_several()) {
    const char* tasks = std::getenv("SLURM_STEP_NUM_TASKS");
    if (tasks == nullptr || std::strtol(tasks, nullptr, 10) < 2 ||
        std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr) {
      return;
    }
    log_warning(fmt::format(
        "srun has started {} copies without MPI, and each works alone; to split the work, use "
        "mpirun or srun --mpi=pmix",
        tasks));
    return;
  }
#ifdef DASIM_HAS_MPI
  auto joined = std::make_unique<MpiRanks>();
  world().on_machine = joined->on_machine();
  world().ranks = std::move(joined);
  if (ranks()->count() == 1) {
    throw InputError(
        "the launcher has started several ranks, but MPI sees only one; use the mpirun of the MPI "
        "that dasim was built with");
  }
  const std::size_t share = std::thread::hardware_concurrency() / world().on_machine;
  if (leads() && available_threads() < share && std::getenv("OMP_NUM_THREADS") == nullptr) {
    log_warning(fmt::format(
        "each rank is bound to {} of its {} processors; add --bind-to none to use them all",
        available_threads(), share));
  }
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
