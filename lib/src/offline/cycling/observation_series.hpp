#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "io/observation_file.hpp"
#include "models/self_observing.hpp"
#include "observations/observation_plan.hpp"
#include "observations/observed_types.hpp"
#include "offline/store/ensemble_store.hpp"

namespace dasim {

/// The observations of many files, divided among the cycles. A file is in memory only while a run
/// is at a window that it touches.
class ObservationSeries {
 public:
  /// One cycle's observations, in the order of the files.
  struct Window {
    std::vector<ObservationRecord> records{};
    std::vector<Table::Entry> settings{};  ///< The keys that `analyze` takes for them.
    arma::uvec
        operator_rows{};  ///< With the model's own operator, which of its values each record is.
    std::vector<std::shared_ptr<const void>> files{};
  };

  struct Setting {
    Settings observations;  ///< The section.
    double start = 0;
    double dt = 1;
    bool at_start = false;
    std::optional<double> period{};
    SelfObserving::OwnOperator own{};  ///< If the key `operator` asks for it.
  };

  /// Reads and checks every file. The store must outlive this object, and gets a calendar if it has
  /// no time. Throws InputError.
  ObservationSeries(Setting setting, EnsembleStore& store);

  /// The cycles up to the last observation, or so many if that is more and they come at even steps.
  [[nodiscard]] std::vector<RecordedTime> cycles(std::size_t at_least) const;
  /// From any thread. Holding the window before it spares reading their files again.
  [[nodiscard]] Window window(const RecordedTime& cycle) const;
  /// The number of a type, given the variable that it observes.
  [[nodiscard]] std::optional<std::size_t> number_of(const std::string& type,
                                                     const std::string& variable) const;
  [[nodiscard]] const Setting& setting() const { return setting_; }

  ObservedTypes types;
  Remarks remarks;
  /// A few records, which show how the observations state their places.
  std::vector<ObservationRecord> samples;

 private:
  using ByStep = std::map<std::int64_t, std::vector<ObservationRecord>>;

  struct File {
    std::filesystem::path path;
    std::int64_t first_step = 0;
    std::int64_t last_step = -1;
    mutable std::weak_ptr<const ByStep> loaded{};
  };

  void find_interval();
  void find_calendar(EnsembleStore& store);
  [[nodiscard]] std::int64_t step_of(const ObservationRecord& record, std::size_t file) const;
  [[nodiscard]] ByStep read(std::size_t file, Remarks& said) const;
  void complete(Window& window, double time, double width) const;
  void check(std::size_t file, std::map<std::string, std::size_t>& idle_keys);

  Setting setting_;
  const EnsembleStore* store_;
  ObservationContext context_;
  std::optional<double> width_;
  std::int64_t interval_ = 0;  // In steps. 0 if each time is a cycle.
  std::vector<File> files_;
  std::map<std::int64_t, std::size_t> counts_;  // By step. Those of -1 lie in no window.
  std::map<std::pair<std::string, std::string>, std::size_t> type_numbers_;
  mutable std::mutex mutex_;
};

}  // namespace dasim
