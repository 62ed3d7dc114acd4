#include "parallel/program_runs.hpp"

#include <filesystem>

#include "core/child_process.hpp"
#include "dasim/error.hpp"
#include "parallel/threads.hpp"

namespace dasim {

void run_programs(std::vector<ProgramRun>& runs, std::size_t threads) {
  parallel_for(runs.size(), threads, [&](std::size_t k) {
    ProgramRun& run = runs[k];
    ChildProcess process(run.words, run.folder, run.log);
    run.failure = process.wait_for_success(run.time_limit);
    add_cpu_seconds(process.take_cpu_seconds());
    if (!run.failure.empty()) return;
    std::error_code error;
    std::filesystem::rename(run.product, run.kept_as, error);
    if (error) run.failure = "left no file " + run.product;
  });
}

}  // namespace dasim
