#pragma once

#include <optional>

#include "methods/ensemble/ensemble_filter.hpp"
#include "methods/localizer.hpp"
#include "methods/serial/adaptive_inflation.hpp"
#include "methods/serial/serial_update.hpp"

namespace dasim {

/// The serial adjustment filter. A derived filter may turn each observation into several rows. The
/// first row is the observation itself, and all rows lie at the observation's place.
class SerialFilter : public EnsembleFilter {
 public:
  SerialFilter(const Settings& settings, const Problem& problem,
               std::size_t rows_per_observation = 1);
  static Options options();

  void start(const Prior& prior) override;
  bool persist(Archive& archive) override;

  [[nodiscard]] bool works_in_parts() const final { return localizer_.active() || !adaptive_; }
  PartUpdate plan_update(const Sample& predicted, const Observations& observations,
                         const Cycle& cycle, const SiteIndex* sites) final;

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
  /// Null without localization.
  const SerialReach* reach_of(const Observations& observations);

  std::size_t rows_per_observation_;
  Localizer localizer_;
  SerialReach reach_;
  std::optional<AdaptiveInflation> adaptive_;
};

}  // namespace dasim
