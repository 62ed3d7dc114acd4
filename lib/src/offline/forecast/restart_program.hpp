#pragma once

#include <functional>

#include "offline/store/ensemble_file.hpp"
#include "parallel/program_runs.hpp"

namespace dasim {

/// A model with the exchange "files": a program that turns one member's file into a later one.
class RestartProgram {
 public:
  static bool is_meant_by(const Settings& model) {
    return model.has("exchange") && model.text("exchange") == "files";
  }

  /// Throws InputError unless the ensemble has a netCDF file for each member.
  RestartProgram(Settings model, const EnsembleSource& ensemble, std::size_t members);

  struct Leg {
    double start = 0;
    std::size_t steps = 0;
    std::filesystem::path work;  ///< Holds a folder for each member.
    std::string log_name;
    std::function<void(std::vector<ProgramRun>&)> run;
  };

  /// Makes a target from each of the source's files. One that is there already is kept, if it is
  /// sound. Throws RunError, naming the members that failed.
  void advance(const EnsembleSource& source, const EnsembleStore& store,
               const std::vector<std::filesystem::path>& targets, const Leg& leg) const;

 private:
  [[nodiscard]] ProgramRun prepare_run(std::size_t member, const std::filesystem::path& input,
                                       const Calendar& calendar, const Leg& leg) const;
  [[nodiscard]] double end_of(const Leg& leg) const;

  Settings model_;
};

}  // namespace dasim
