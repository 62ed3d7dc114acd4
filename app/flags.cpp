#include <fmt/format.h>

#include <charconv>

#include "commands.hpp"
#include "mpi_ranks.hpp"

namespace dasim::app {

void add_reading_flags(CLI::App& command, EnsembleSource& source, std::string& memory) {
  command
      .add_option(
          "--variables", source.variables,
          "The netCDF variables of the state, in order (default: all that the members have)")
      ->type_name("A,B")
      ->delimiter(',')
      ->allow_extra_args(false);
  command
      .add_option("--member-dimension", source.hints.member_dimension,
                  "The netCDF dimension that counts the members")
      ->type_name("NAME");
  command
      .add_option("--heights", source.hints.heights,
                  "netCDF variables with the height or pressure of each point; P+PB is a sum")
      ->type_name("A,B")
      ->delimiter(',')
      ->allow_extra_args(false);
  command
      .add_option("--mask", source.hints.masks,
                  "netCDF variables that are 0 on land, where that has no fill value")
      ->type_name("A,B")
      ->delimiter(',')
      ->allow_extra_args(false);
  command
      .add_option("--memory", memory,
                  "The budget of each process, like 500M or 2G (default: a quarter of all)")
      ->type_name("SIZE");
}

void add_offline_flags(CLI::App& command, EnsembleJob& request) {
  command
      .add_option("--ensemble", request.ensemble.files,
                  "CSV with one row per member, netCDF, or one netCDF file per member")
      ->type_name("FILE")
      ->required();
  command
      .add_option("--out", request.out,
                  "Where to write the result, in the ensemble's layout; a folder for several files")
      ->type_name("FILE")
      ->required();
  add_reading_flags(command, request.ensemble, request.memory);
  command.add_option("--set", request.assignments, "Set a key; `dasim describe NAME` lists them")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  command
      .add_option("--seed", request.seed,
                  "Seed of any random numbers, which also depend on the input (default 1)")
      ->type_name("N")
      ->transform(whole_number_from(0));
}

void add_threads_flag(CLI::App& command, EnsembleJob& request) {
  request.team.threads = usual_threads();
  command
      .add_option("--threads", request.team.threads,
                  "Threads (default: all processors); they change no result")
      ->type_name("N")
      ->transform(whole_number_from(1));
}

CLI::Validator whole_number_from(std::int64_t lowest) {
  const auto check = [lowest](std::string& text) -> std::string {
    std::int64_t number = 0;
    const char* last = text.data() + text.size();
    const auto [end, error] = std::from_chars(text.data(), last, number);
    if (error != std::errc() || end != last || number < lowest) {
      return fmt::format("must be a whole number from {} up, not {}", lowest, text);
    }
    text = std::to_string(number);  // CLI11 would read 010 as octal.
    return {};
  };
  return {check, ""};
}

}  // namespace dasim::app
