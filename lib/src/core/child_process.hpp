#pragma once

#include <sys/types.h>

#include <array>
#include <cmath>
#include <string>
#include <string_view>
#include <vector>

namespace dasim {

/// Another program, with pipes to its standard input, output and error. It runs in a process group
/// of its own, which ends with this object.
class ChildProcess {
 public:
  /// No shell is involved. If a log is named, all output is added to that file. Throws RunError.
  ChildProcess(std::vector<std::string> arguments, const std::string& folder,
               const std::string& log = {});
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  /// Sends the request, and returns an answer of `count` lines, or bytes if it is binary. On any
  /// fault it calls `fail`.
  std::string exchange(std::string_view request, std::size_t count, double seconds,
                       bool binary = false);
  /// The processor time that the program and its own children have taken since the last call.
  double take_cpu_seconds();

  /// Closes the program's input and waits for it to end. Returns an empty string on success, and
  /// else how the program ended and its last line on standard error.
  std::string wait_for_success(double seconds = HUGE_VAL);
  /// Ends the program, and throws RunError with the reason and the program's last output.
  [[noreturn]] void fail(const std::string& reason);

 private:
  class Descriptor {
   public:
    Descriptor() = default;
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    ~Descriptor() { reset(); }

    void reset(int number = -1);
    [[nodiscard]] int get() const { return number_; }

   private:
    int number_ = -1;
  };

  static void open_pipe(Descriptor& reader, Descriptor& writer);
  static std::string_view receive(Descriptor& from, std::string& text);
  void send(std::string_view& request);
  std::string_view wait_and_transfer(std::string_view& request);
  void collect_errors();
  /// Ends the program. Returns how it ended, or an empty string if it had to be killed.
  std::string stop(int patience_ms);

  std::string name_;
  pid_t id_ = -1;
  Descriptor input_;
  Descriptor output_;
  Descriptor errors_;
  std::string answer_;
  std::string error_text_;
  bool binary_ = false;
  std::vector<pid_t> family_;
  double cpu_seconds_ = 0;
  double cpu_seconds_taken_ = 0;
};

}  // namespace dasim
