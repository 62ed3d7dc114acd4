#pragma once

#include <optional>
#include <string>

#include "core/memo.hpp"
#include "dasim/method.hpp"

namespace dasim {

/// States in memory, with their moments.
class StateSample {
 public:
  /// The key names the states in the disk cache, which also keeps the modes of a large sample.
  StateSample(arma::mat states, arma::vec scales, std::string key, std::size_t threads);

  [[nodiscard]] const arma::mat& states() const { return states_; }
  [[nodiscard]] const arma::vec& mean() const { return mean_; }
  [[nodiscard]] const arma::vec& variance() const { return variance_; }
  [[nodiscard]] const std::string& key() const { return key_; }
  [[nodiscard]] arma::mat leading_modes(std::size_t rank) const;
  [[nodiscard]] arma::mat covariance() const;

 private:
  arma::mat states_;
  arma::vec scales_;
  std::string key_;
  std::size_t threads_;
  arma::vec mean_;
  arma::vec variance_;
  mutable Memo<std::size_t, arma::mat> modes_;
};

/// A sample as a prior. The state that serves as the truth, if any does, is never drawn.
class SamplePopulation final : public Population {
 public:
  SamplePopulation(std::shared_ptr<const StateSample> sample, std::optional<std::size_t> truth)
      : sample_(std::move(sample)), truth_(truth) {}

  [[nodiscard]] arma::mat draw(std::size_t count, Random& random) const override;
  [[nodiscard]] arma::mat leading_modes(std::size_t rank) const override {
    return sample_->leading_modes(rank);
  }
  [[nodiscard]] arma::mat covariance() const override { return sample_->covariance(); }

 private:
  std::shared_ptr<const StateSample> sample_;
  std::optional<std::size_t> truth_;
};

}  // namespace dasim
