#pragma once

#include <armadillo>
#include <vector>

#include "core/remarks.hpp"
#include "dasim/model.hpp"
#include "dasim/options.hpp"
#include "io/observation_file.hpp"
#include "observations/instruments.hpp"

namespace dasim {

/// The observations that a file holds for one time.
struct RecordedTime {
  std::size_t step = 0;  ///< Model steps since the initial time.
  double time = 0;
  std::vector<arma::uword> instruments{};
  std::vector<double> values{};
  std::size_t missing = 0;
  std::size_t in_series =
      0;  ///< How many a series of files has for this time. They are read when it comes.
};

/// The section [observations], made concrete for a model.
struct ObservationPlan {
  ObservationPlan() = default;
  ObservationPlan(const Settings& settings, const Model& model, double initial_time,
                  std::uint64_t seed = 0);

  /// Whether the observations are simulated from a truth.
  [[nodiscard]] bool is_twin() const { return record.empty(); }

  /// In a twin experiment, the model steps from the initial time to a cycle's analysis.
  [[nodiscard]] std::size_t steps_to(std::size_t cycle) const {
    return (at_start ? cycle - 1 : cycle) * every;
  }

  Instruments instruments;
  /// The instruments are so many networks one after another, of which a random one reports in each
  /// cycle.
  std::size_t offsets = 1;
  bool at_start = false;  ///< Whether a twin experiment is first observed at the initial time.
  std::size_t every = 0;  ///< Model steps between observations, in a twin experiment.
  std::vector<RecordedTime> record;
  std::optional<Calendar> dates;  ///< As in ObservationFile.
  Remarks remarks;                ///< On the file.
};

/// The number of steps in a duration, allowing for rounded decimals. Empty if that is not whole.
std::optional<std::size_t> whole_steps(double duration, double dt);

}  // namespace dasim
