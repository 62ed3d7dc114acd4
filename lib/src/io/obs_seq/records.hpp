#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "io/obs_seq/obs_seq.hpp"

namespace dasim {

// The two forms of an obs_seq file, read piece by piece through the same functions. Each throws
// InputError, and `what` names the piece in its message.

/// Numbers may be spread over lines in any way, as Fortran reads them. Words that end in a colon,
/// such as "num_copies:", are labels.
class TextRecords {
 public:
  TextRecords(std::string source, std::string text);

  [[noreturn]] void refuse(const std::string& reason) const;
  std::string name();
  std::vector<double> reals(std::size_t count, const char* what);
  std::vector<long> integers(std::size_t count, const char* what);
  std::pair<long, std::string> type();
  /// Returns the line on which it starts.
  std::size_t open_observation();
  /// Also gives the kind of the location.
  std::vector<double> location(std::string& kind);
  /// All that follows the type: any metadata and predictions, the time and the variance.
  void finish(ObsSeq::Observation& observation, const std::string& type);

 private:
  std::string_view word();

  std::string source_;
  std::string text_;
  std::string_view rest_;
  std::string_view rest_of_line_;
  std::size_t line_ = 0;
};

/// Fortran records, each framed by its length, in either byte order and with reals of either size.
class BinaryRecords {
 public:
  BinaryRecords(std::string source, std::string bytes);

  [[noreturn]] void refuse(const std::string& reason) const;
  std::string name();
  std::vector<double> reals(std::size_t count, const char* what);
  std::vector<long> integers(std::size_t count, const char* what);
  std::pair<long, std::string> type();
  static std::size_t open_observation() { return 0; }
  std::vector<double> location(std::string& kind);
  void finish(ObsSeq::Observation& observation, const std::string& type);

 private:
  template <typename Number>
  [[nodiscard]] Number decode(std::string_view bytes) const;
  [[nodiscard]] std::vector<double> decode_reals(std::string_view bytes, std::size_t count) const;
  std::string_view record();

  std::string source_;
  std::string bytes_;
  std::string_view rest_;
  bool swapped_;
  std::size_t real_size_ = 0;  // Known from the first real on.
};

}  // namespace dasim
