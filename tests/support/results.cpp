#include "support/results.hpp"

#include "core/digest.hpp"

namespace dasim::test {

std::map<std::string, std::string> result_digests(const fs::path& folder) {
  std::map<std::string, std::string> digests;
  for (const auto& entry : fs::directory_iterator(folder)) {
    digests[entry.path().filename()] = entry.is_directory() ? "" : digest(bytes_of(entry.path()));
  }
  digests.erase("timing.csv");
  return digests;
}

void write_watched_model(const Scratch& folder) {
  folder.write("watched.py", R"(
import os, sys, time
rank = os.environ.get("OMPI_COMM_WORLD_RANK") or os.environ.get("PMI_RANK", "0")
for request in sys.stdin:
    count, steps = map(int, request.split()[1:3])
    with open("requests", "a") as log:
        print(rank, count, file=log)
    if rank == os.environ.get("FAIL_ON"):
        sys.exit("no licence on this machine")
    with open("requests") as log:
        if len(log.readlines()) == int(os.environ.get("STOP_AT", 0)):
            os.kill(os.getppid(), int(os.environ["SIGNAL"]))
    time.sleep(count * float(os.environ.get("SECONDS_PER_STATE", 0)))
    for _ in range(count):
        x = [float(word) for word in sys.stdin.readline().split()]
        for _ in range(steps):
            x = [a + 0.01 * ((x[i - 5] - x[i - 2]) * x[i - 1] - a + 8) for i, a in enumerate(x)]
        print(*x, flush=True)
)");
}

std::string watched_recipe() {
  return R"(model = {name = "command", command = ["python3", "watched.py"], size = 6, dt = 0.01}
initial = {mean = [1, 2, 3, 4, 5, 6], variance = 1}
observations = {every = 3, variance = 1}
output = {figures = [], cycles = true, states = "both"}
run.cycles = 20
)";
}

}  // namespace dasim::test
