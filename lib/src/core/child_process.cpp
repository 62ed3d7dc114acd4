#include "core/child_process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <condition_variable>
#include <csignal>
#include <cstring>
#include <deque>
#include <fstream>
#include <future>
#include <system_error>
#include <thread>
#include <utility>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include "core/text.hpp"
#include "dasim/error.hpp"

#ifndef __GLIBC__
extern char** environ;
#endif

namespace dasim {
namespace {

constexpr std::size_t kept_error_bytes = 4000;
constexpr int patience = 500;  // Milliseconds for a program to end by itself.

std::string last_lines(std::string_view text, std::size_t count) {
  std::string shown;
  for (; count > 0 && !text.empty(); --count) {
    if (text.ends_with('\n')) text.remove_suffix(1);
    const std::size_t start = text.rfind('\n') + 1;
    shown.insert(0, fmt::format("\n  | {}", shortened(text.substr(start), 200)));
    text = text.substr(0, start);
  }
  std::ranges::replace_if(
      shown, [](char c) { return static_cast<unsigned char>(c) < ' ' && c != '\n'; }, ' ');
  return shown;
}

bool has_ended(pid_t id) {
  siginfo_t ending{};
  return waitid(P_PID, static_cast<id_t>(id), &ending, WEXITED | WNOHANG | WNOWAIT) != 0 ||
         ending.si_pid != 0;
}

// A child gets its signal of the parent's death when the thread that forked it ends. So all are
// forked by one thread, which lasts as long as the program.
int on_lasting_thread(std::function<int()> job) {
  struct Queue {
    std::mutex mutex;
    std::condition_variable filled;
    std::deque<std::packaged_task<int()>> jobs;
  };
  static const auto queue = [] {
    auto made = std::make_shared<Queue>();
    std::thread([made] {
      for (std::unique_lock lock(made->mutex);; made->jobs.pop_front()) {
        made->filled.wait(lock, [&] { return !made->jobs.empty(); });
        made->jobs.front()();
      }
    }).detach();
    return made;
  }();
  std::unique_lock lock(queue->mutex);
  std::future<int> result = queue->jobs.emplace_back(std::move(job)).get_future();
  lock.unlock();
  queue->filled.notify_one();
  return result.get();
}

// With a launcher's variables, a program that uses MPI would try to join dasim's job as this rank.
// The rank's number alone does no such harm, and a program may pick its device or log by it.
std::vector<char*> environment_without_ranks() {
  std::vector<char*> kept;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    const bool of_launcher =
        text.starts_with("OMPI_") || text.starts_with("PMIX_") || text.starts_with("PMI_");
    const bool harmless =
        text.starts_with("OMPI_ALLOW_RUN_AS_ROOT") || text.starts_with("PMI_RANK=") ||
        (text.starts_with("OMPI_COMM_WORLD_") && text.find("_RANK=") != std::string_view::npos);
    if (!of_launcher || harmless) kept.push_back(*entry);
  }
  kept.push_back(nullptr);
  return kept;
}

// A process and its descendants, since a script may stand before the model.
std::vector<pid_t> family_of(pid_t id) {
  std::vector<pid_t> family = {id};
  for (std::size_t k = 0; k < family.size(); ++k) {
    std::ifstream children(fmt::format("/proc/{0}/task/{0}/children", family[k]));
    for (pid_t child = 0; children >> child;) family.push_back(child);
  }
  return family;
}

// Where the system has no clock for another process, its time counts once it has ended.
double cpu_seconds_of([[maybe_unused]] pid_t id) {
  timespec time{};
#if defined(_POSIX_CPUTIME) && _POSIX_CPUTIME >= 0
  clockid_t clock = 0;
  if (clock_getcpuclockid(id, &clock) != 0 || clock_gettime(clock, &time) != 0) return 0;
#endif
  return static_cast<double>(time.tv_sec) + (1e-9 * static_cast<double>(time.tv_nsec));
}

// Runs between fork and exec, where nothing may allocate. On failure, errno goes to the parent.
[[noreturn]] void become(char* const* arguments, char** environment, const char* folder,
                         const std::array<int, 3>& streams, int failure) {
  setpgid(0, 0);
#ifdef __linux__
  prctl(PR_SET_PDEATHSIG, SIGKILL);  // The child ends even if dasim itself is killed.
#endif
  if (dup2(streams[0], 0) >= 0 && dup2(streams[1], 1) >= 0 && dup2(streams[2], 2) >= 0 &&
      chdir(folder) == 0) {
    environ = environment;
    execvp(arguments[0], arguments);
  }
  const int error = errno;
  _exit(write(failure, &error, sizeof error) > 0 ? 127 : 126);
}

}  // namespace

void ChildProcess::Descriptor::reset(int number) {
  if (number_ >= 0) close(number_);
  number_ = number;
}

void ChildProcess::open_pipe(Descriptor& reader, Descriptor& writer) {
  std::array<int, 2> ends{};
  // On the thread that forks, no other child can inherit the ends before they are marked.
  const int error = on_lasting_thread([&] {
    if (pipe(ends.data()) != 0) return errno;
    for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
    return 0;
  });
  if (error != 0) throw std::system_error(error, std::generic_category(), "pipe");
  reader.reset(ends[0]);
  writer.reset(ends[1]);
}

ChildProcess::ChildProcess(std::vector<std::string> arguments, const std::string& folder,
                           const std::string& log)
    : name_(join(arguments, " ")) {
  // The system would discard the child's exit status, and a failure would pass unseen.
  if (struct sigaction action{};
      sigaction(SIGCHLD, nullptr, &action) == 0 && action.sa_handler == SIG_IGN) {
    throw RunError(fmt::format("cannot start '{}' while SIGCHLD is ignored", arguments[0]));
  }
  std::vector<char*> pointers(arguments.size() + 1);
  std::ranges::transform(arguments, pointers.begin(),
                         [](std::string& word) { return word.data(); });
  std::array<Descriptor, 4> theirs;
  Descriptor failure;
  open_pipe(theirs[0], input_);
  open_pipe(output_, theirs[1]);
  open_pipe(errors_, theirs[2]);
  open_pipe(failure, theirs[3]);
  for (std::size_t k = 1; k <= 2 && !log.empty(); ++k) {
    theirs.at(k).reset(open(log.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666));
    if (theirs.at(k).get() < 0) throw RunError("cannot write " + log);
  }
  std::vector<char*> environment = environment_without_ranks();
  int error = 0;
  id_ = on_lasting_thread([&] {
    const pid_t id = fork();
    if (id == 0) {
      become(pointers.data(), environment.data(), folder.c_str(),
             {theirs[0].get(), theirs[1].get(), theirs[2].get()}, theirs[3].get());
    }
    error = errno;
    return id;
  });
  theirs[3].reset();
  if (id_ < 0 || read(failure.get(), &error, sizeof error) > 0) {
    stop(patience);
    throw RunError(fmt::format("cannot start '{}' in {}: {}", arguments[0], folder,
                               std::generic_category().message(error)));
  }
  for (const Descriptor* own : {&input_, &output_, &errors_}) {
    fcntl(own->get(), F_SETFL, O_NONBLOCK);
  }
}

ChildProcess::~ChildProcess() { stop(patience); }

std::string ChildProcess::exchange(std::string_view request, std::size_t count, double seconds,
                                   bool binary) {
  binary_ = binary;
  const std::string wanted = counted(count, binary ? "byte" : "line");
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(seconds);
  const std::size_t most_bytes = binary ? count : 100'000'000 + (50 * request.size());
  answer_.clear();
  if (!receive(output_, answer_).empty()) {
    fail("wrote more than it was asked for; send any log to standard error");
  }
  std::size_t received = 0;
  while (received < count || !request.empty()) {
    if (output_.get() < 0) {
      const std::string ending = stop(patience);
      fail(fmt::format("{} after {} of {}", ending.empty() ? "closed its output" : ending, received,
                       wanted));
    }
    if (std::chrono::steady_clock::now() >= deadline) {
      fail(
          fmt::format("gave {} of {} in {:g} s; flush the output after each answer, or raise "
                      "'model.time_limit'",
                      received, wanted, seconds));
    }
    const std::string_view news = wait_and_transfer(request);
    received += binary ? news.size() : static_cast<std::size_t>(std::ranges::count(news, '\n'));
    if (received > count || answer_.size() > most_bytes) break;
  }
  if (received != count || (!binary && !answer_.ends_with('\n'))) {
    fail("wrote more than it was asked for; send any log to standard error");
  }
  return answer_;
}

double ChildProcess::take_cpu_seconds() {
  if (id_ > 0) {
    if (family_.empty()) family_ = family_of(id_);
    double sum = 0;
    for (const pid_t member : family_) sum += cpu_seconds_of(member);
    cpu_seconds_ = std::max(cpu_seconds_, sum);
  }
  return cpu_seconds_ - std::exchange(cpu_seconds_taken_, cpu_seconds_);
}

std::string ChildProcess::wait_for_success(double seconds) {
  input_.reset();
  const auto start = std::chrono::steady_clock::now();
  for (std::string_view nothing; !has_ended(id_);) {
    if (std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() > seconds) {
      stop(0);
      return fmt::format("was stopped after {:g} s", seconds);
    }
    if (output_.get() < 0 && errors_.get() < 0) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    } else {
      wait_and_transfer(nothing);
    }
  }
  const std::string ending = stop(0);
  if (ending == "exited with status 0") return {};
  collect_errors();
  const std::vector<std::string_view> lines = split_words(error_text_, "\n");
  return lines.empty() ? ending : fmt::format("{}: {}", ending, trim(lines.back()));
}

// Returns what came in.
std::string_view ChildProcess::wait_and_transfer(std::string_view& request) {
  std::array<pollfd, 3> waiting = {{{request.empty() ? -1 : input_.get(), POLLOUT, 0},
                                    {output_.get(), POLLIN, 0},
                                    {errors_.get(), POLLIN, 0}}};
  // The program's own children may keep its output open after it has ended, so do not wait then.
  const bool was_over = has_ended(id_);
  const int ready = poll(waiting.data(), waiting.size(), was_over ? 0 : 50);
  if (ready == 0 && was_over) output_.reset();
  if (waiting[0].revents != 0) send(request);
  if (waiting[2].revents != 0) collect_errors();
  return waiting[1].revents == 0 ? std::string_view() : receive(output_, answer_);
}

void ChildProcess::fail(const std::string& reason) {
  stop(0);
  collect_errors();
  std::string message = fmt::format("the model '{}' {}", name_, reason);
  if (!answer_.empty() && !binary_) {
    message += "\nIts standard output ended with:" + last_lines(answer_, 3);
  }
  if (!error_text_.empty()) {
    message += "\nIts standard error ended with:" + last_lines(error_text_, 12);
  }
  throw RunError(message);
}

// Appends the bytes that wait in the pipe to the text, and returns the appended part.
std::string_view ChildProcess::receive(Descriptor& from, std::string& text) {
  std::array<char, 65536> chunk;  // NOLINT(*-member-init): only what is read is used.
  const ssize_t count = from.get() < 0 ? -1 : read(from.get(), chunk.data(), chunk.size());
  if (count == 0) from.reset();
  const std::size_t before = text.size();
  if (count > 0) text.append(chunk.data(), static_cast<std::size_t>(count));
  return std::string_view(text).substr(before);
}

// Writing to a program that has ended raises a signal, which must not end dasim too.
void ChildProcess::send(std::string_view& request) {
  sigset_t broken;
  sigset_t before;
  sigemptyset(&broken);
  sigaddset(&broken, SIGPIPE);
  pthread_sigmask(SIG_BLOCK, &broken, &before);
  const ssize_t count = write(input_.get(), request.data(), request.size());
  if (count > 0) request.remove_prefix(static_cast<std::size_t>(count));
  if (count < 0 && errno == EPIPE) request = {};
  if (sigset_t pending; sigpending(&pending) == 0 && sigismember(&pending, SIGPIPE) == 1) {
    int taken = 0;
    sigwait(&broken, &taken);
  }
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

void ChildProcess::collect_errors() {
  receive(errors_, error_text_);
  if (error_text_.size() > kept_error_bytes) {
    error_text_.erase(0, error_text_.size() - kept_error_bytes);
  }
}

// The program is reaped only after its group is killed. Until then no other process can get its id.
std::string ChildProcess::stop(int patience_ms) {
  input_.reset();
  if (id_ <= 0) return {};
  siginfo_t ending{};
  for (int waited = 0; ending.si_pid == 0 && waited <= patience_ms; ++waited) {
    if (waitid(P_PID, static_cast<id_t>(id_), &ending, WEXITED | WNOHANG | WNOWAIT) != 0) break;
    if (ending.si_pid == 0) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  kill(-id_, SIGKILL);
  kill(id_, SIGKILL);
  rusage usage{};
  wait4(std::exchange(id_, -1), nullptr, 0, &usage);
  cpu_seconds_ = static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                 (1e-6 * static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec));
  if (ending.si_pid == 0) return {};
  return ending.si_code == CLD_EXITED ? fmt::format("exited with status {}", ending.si_status)
                                      : fmt::format("was ended by signal {} ({})", ending.si_status,
                                                    strsignal(ending.si_status));
}

}  // namespace dasim
