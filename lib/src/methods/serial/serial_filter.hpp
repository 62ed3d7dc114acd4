#pragma once

#include <optional>

#include "methods/ensemble/ensemble_filter.hpp"
#include "methods/localizer.hpp"
#include "methods/serial/adaptive_inflation.hpp"
#include "methods/serial/serial_update.hpp"

namespace dasim {

/// The serial adjustment filter. A derived filter may move the predictions otherwise, or turn each
/// observation into several rows. The first row is the observation itself, and all rows lie at the
/// observation's place.
class SerialFilter : public EnsembleFilter {
 public:
  SerialFilter(const Settings& settings, const Problem& problem,
               std::size_t rows_per_observation = 1, SerialDesign::Move move = {});
  static Options options();

  void start(const Prior& prior) override;
  bool persist(Archive& archive) override;

  [[nodiscard]] bool works_in_parts() const final {
    return localizer_.active() || !adaptive_ || !is_linear();
  }
  [[nodiscard]] bool uses_bounds() const override { return design_.probits != Probits::none; }
  PartUpdate plan_update(const Sample& predicted, const Observations& observations,
                         const Cycle& cycle, const ObservedSites& sites) final;

 private:
  [[nodiscard]] virtual ScalarObservations rows_for(ScalarObservations observations,
                                                    const Cycle& /*cycle*/) const {
    return observations;
  }

  void prepare(arma::mat& members) final;
  void prepare_part(StatePart& part) const final;
  void update(Sample& state, const Sample& predicted, const Observations& observations,
              const Cycle& cycle) final;
  void update_earlier(Sample& state, const Sample& predicted, const Observations& observations,
                      const Cycle& cycle) final;
  void update_watched(Sample& state, SerialSteps steps, const Observations& observations,
                      const SerialWatcher& watcher);
  [[nodiscard]] bool is_linear() const {
    return !design_.move && design_.probits == Probits::none && !corrects_;
  }
  SerialSteps steps_for(const Sample& predicted, const Observations& observations,
                        const Cycle& cycle, const arma::mat& observed_ranges);
  [[nodiscard]] arma::mat observed_ranges(const Observations& observations) const;
  /// Null without localization.
  const SerialReach* reach_of(const Observations& observations);

  std::size_t rows_per_observation_;
  SerialDesign design_;
  bool corrects_;
  bool observes_variables_;
  Localizer localizer_;
  SerialReach reach_;
  std::optional<AdaptiveInflation> adaptive_;
};

}  // namespace dasim
