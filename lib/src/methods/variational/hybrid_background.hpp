#pragma once

#include "methods/variational/background.hpp"
#include "methods/variational/trajectory.hpp"
#include "space/taper.hpp"

namespace dasim {

/// (1 - beta) B + beta L o P, where L is the taper and P an ensemble's covariance (Hamill and
/// Snyder 2000). The control gains a field a_k for each member, and the increment the sum of the
/// member's deviations times L^(1/2) a_k (Lorenc 2003).
class HybridBackground final : public Background {
 public:
  HybridBackground(const Settings& settings, const Problem& problem);
  static Options options();

  /// Builds the roots of B and L.
  void start(const Prior& prior);
  /// Takes P from these members, at one time or at several.
  void set_members(const std::vector<const arma::mat*>& members);

  [[nodiscard]] std::size_t control_size() const override;
  /// A column for each time. The static part is the same at all.
  [[nodiscard]] arma::mat increments(const arma::vec& control) const;
  [[nodiscard]] arma::vec transposed_at_times(const arma::mat& sensitivities) const;
  // For members at one time.
  [[nodiscard]] arma::vec increment(const arma::vec& control) const override {
    return increments(control);
  }
  [[nodiscard]] arma::vec transposed(const arma::vec& sensitivity) const override {
    return transposed_at_times(sensitivity);
  }

 private:
  const Model* model_;
  std::optional<Taper> taper_;
  double weight_;
  arma::mat taper_root_;
  std::vector<arma::mat> deviations_;  // Times sqrt(beta / (N - 1)).
};

/// 4DEnVar: the increments at all times are those of the members' own paths.
class EnsembleTrajectory final : public Trajectory {
 public:
  /// The background must have the members at the end of each leg.
  EnsembleTrajectory(const Window& window, const HybridBackground& background)
      : window_(&window), background_(&background) {}

  [[nodiscard]] std::size_t control_size() const override { return background_->control_size(); }
  [[nodiscard]] bool is_exact() const override { return true; }
  arma::mat run(const arma::vec& control) override;
  [[nodiscard]] arma::mat tangent(const arma::vec& change) const override {
    return background_->increments(change);
  }
  [[nodiscard]] arma::vec adjoint(const arma::mat& sensitivities) const override {
    return background_->transposed_at_times(sensitivities);
  }
  void adopt(const arma::vec& control, Window& window) override;

 private:
  const Window* window_;
  const HybridBackground* background_;
};

}  // namespace dasim
