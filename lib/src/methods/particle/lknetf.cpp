#include <cmath>

#include "core/options/conditions.hpp"
#include "methods/ensemble/ensemble_filter.hpp"
#include "methods/localizer.hpp"
#include "methods/particle/weighted_transform.hpp"
#include "methods/registry.hpp"
#include "methods/transform/global_transform.hpp"
#include "methods/transform/local_analysis.hpp"
#include "observations/error_law.hpp"
#include "space/site_index.hpp"

namespace dasim {
namespace {

arma::mat likelihood_columns(const Sample& predicted, const Observations& observations) {
  return log_likelihoods(observations, predicted.deviations.each_col() + predicted.mean).t();
}

BlockWeights scaled_by_point(const BlockWeights& weights, const arma::vec& factors) {
  BlockWeights scaled;
  for (std::size_t row = 0; row < blocks_for(factors.n_elem); ++row) {
    for (const BlockWeights::Link link : weights.row(row)) {
      WeightPattern pattern{};
      for (std::size_t i = 0; i < block_size && (row * block_size) + i < factors.n_elem; ++i) {
        pattern.at(i) = weights.weights(link).at(i) * factors[(row * block_size) + i];
      }
      scaled.link_anew(link.index, pattern);
    }
    scaled.close_row();
  }
  return scaled;
}

// The share gamma of the log-likelihood that the Kalman step gets, at each point. It follows from
// the prior alone. Without taper weights there is one for all.
class KalmanShares {
 public:
  KalmanShares(const Settings& settings, const Sample& predicted, const Observations& observations)
      : likelihoods_(likelihood_columns(predicted, observations)),
        scale_(settings.real("gamma_scale")) {
    if (settings.has("gamma")) fixed_ = settings.real("gamma");
    if (!has_value(settings.table(), "rule", {"moments"})) return;
    const double kappa =
        settings.has("kappa") ? settings.real("kappa") : static_cast<double>(predicted.size());
    const arma::mat standard =
        predicted.deviations.each_col() / arma::stddev(predicted.deviations, 1, 1);
    arma::mat moments =
        arma::join_rows(arma::abs(arma::mean(arma::pow(standard, 3), 1)) / std::sqrt(kappa),
                        arma::abs(arma::mean(arma::pow(standard, 4), 1) - 3) / kappa);
    moments_ = moments.replace(arma::datum::nan, 0).t();
  }

  [[nodiscard]] arma::vec at(const BlockWeights* weights, std::size_t points) const {
    arma::vec shares(weights != nullptr ? points : 1, arma::fill::value(fixed_.value_or(1)));
    if (fixed_) return shares;
    if (weights == nullptr) {
      return {share(arma::sum(likelihoods_, 1),
                    arma::regspace<arma::uvec>(0, likelihoods_.n_cols - 1))};
    }
    for_each_tapered_sum(
        likelihoods_, *weights, points, [&](std::size_t point, const arma::vec& sum) {
          std::vector<arma::uword> near;
          for (const BlockWeights::Link link : weights->row(point / block_size)) {
            if (!moments_.is_empty() && weights->weights(link).at(point % block_size) > 0) {
              near.push_back(link.index);
            }
          }
          shares[point] = share(sum, arma::uvec(near));
        });
    return shares;
  }

 private:
  [[nodiscard]] double share(const arma::vec& log_likelihoods, const arma::uvec& near) const {
    const double collapse = std::max(0.0, 1 - effective_share(log_likelihoods));
    if (moments_.is_empty()) return scale_ * collapse;
    return std::max(collapse, 1 - arma::vec(arma::mean(moments_.cols(near), 1)).max());
  }

  arma::mat likelihoods_;
  double scale_;
  std::optional<double> fixed_;
  arma::mat moments_;  // For each observation, its skewness and excess kurtosis over their limits.
};

// Nerger (2022): an NETF with the likelihood to the power 1 - gamma, and an ETKF with the rest.
class Lknetf final : public EnsembleFilter {
 public:
  Lknetf(const Settings& settings, const Problem& problem)
      : EnsembleFilter(settings, problem),
        settings_(settings),
        localizer_(settings, problem),
        kalman_first_(settings.text("order") == "etkf-netf") {
    localizer_.require_uncorrelated_errors(settings, problem);
    if (settings.has("rule") && settings.has("gamma") != (settings.text("rule") == "fixed")) {
      settings.refuse("rule", "must be fixed if 'gamma' is given, and only then");
    }
  }

  [[nodiscard]] bool works_in_parts() const override { return true; }

  // Without the state, the second step's predictions come from analyzing the first ones, each at
  // its own place.
  PartUpdate plan_update(const Sample& predicted, const Observations& observations,
                         const Cycle& /*cycle*/, const ObservedSites& sites) override {
    const auto shares = std::make_shared<KalmanShares>(settings_, predicted, observations);
    const Step first = step(kalman_first_, predicted, observations);
    Sample between = predicted;
    const std::size_t count = predicted.mean.n_elem;
    const std::size_t together = sites.index != nullptr ? block_size : count;
    for (std::size_t at = 0; at < count; at += together) {
      const arma::span rows(at, std::min(at + together, count) - 1);
      BlockWeights weights;
      StatePart part{.state = {}, .weights = &weights};
      part.state.mean = predicted.mean(rows);
      part.state.deviations = predicted.deviations.rows(rows);
      if (sites.index != nullptr) {
        add_row(sites.index->reaching(sites.index->sites(), at, part.points()), weights);
      }
      first(part, shares->at(sites.index != nullptr ? &weights : nullptr, part.points()));
      between.mean(rows) = part.state.mean;
      between.deviations.rows(rows) = part.state.deviations;
    }
    return [shares, first, second = step(!kalman_first_, between, observations),
            local = localizer_.active()](StatePart& part) {
      const arma::vec gammas = shares->at(local ? part.weights : nullptr, part.points());
      first(part, gammas);
      second(part, gammas);
    };
  }

 private:
  using Step = std::function<void(StatePart&, const arma::vec& gammas)>;

  [[nodiscard]] Step step(bool kalman, const Sample& predicted,
                          const Observations& observations) const {
    if (kalman) return kalman_step(predicted, observations);
    return [columns = arma::mat(std::pow(settings_.real("error_inflation"), -2) *
                                likelihood_columns(predicted, observations)),
            least = settings_.real("least_effective"),
            local = localizer_.active()](StatePart& part, const arma::vec& gammas) {
      if (local) {
        const BlockWeights* whole = part.weights;
        const BlockWeights weights = scaled_by_point(*whole, 1 - gammas);
        part.weights = &weights;
        local_weighted_transforms(part, columns, least);
        part.weights = whole;
      } else if (gammas[0] < 1) {
        WeightedTransform transform;
        transform.weigh((1 - gammas[0]) * arma::sum(columns, 1), least);
        transform.apply(part.state);
      }
    };
  }

  [[nodiscard]] Step kalman_step(const Sample& predicted, const Observations& observations) const {
    const ScaledObservations scaled(predicted, observations);
    if (!localizer_.active()) {
      return [scaled](StatePart& part, const arma::vec& gammas) {
        transform_analysis(part.state,
                           {std::sqrt(gammas[0]) * scaled.s, std::sqrt(gammas[0]) * scaled.d});
      };
    }
    return [analysis =
                std::make_shared<LocalAnalysis>(scaled.s, scaled.d, arma::ones(scaled.d.n_elem))](
               StatePart& part, const arma::vec& gammas) {
      analysis->apply(part.state, scaled_by_point(*part.weights, gammas), part.layers);
    };
  }

  void update(Sample& state, const Sample& predicted, const Observations& observations,
              const Cycle& /*cycle*/) override {
    if (localizer_.active() && localizer_.turn_to(observations.network)) {
      weights_ = localizer_.state_weights();
    }
    StatePart whole{std::move(state), 1, &weights_};
    const arma::vec gammas = KalmanShares(settings_, predicted, observations)
                                 .at(localizer_.active() ? &weights_ : nullptr, whole.points());
    step(kalman_first_, predicted, observations)(whole, gammas);
    const Sample between(
        observations.network->observe->apply(whole.state.deviations.each_col() + whole.state.mean));
    step(!kalman_first_, between, observations)(whole, gammas);
    state = std::move(whole.state);
  }

  Settings settings_;
  Localizer localizer_;
  bool kalman_first_;
  BlockWeights weights_;
};

}  // namespace

MethodEntry lknetf_method() {
  Options options = EnsembleFilter::options();
  // An earlier state cannot give the second step its predictions.
  std::erase_if(options, [](const Option& option) {
    return option.key == "smoother" || option.key == "lag";
  });
  const Options own = {{.key = "order",
                        .type = Type::text,
                        .help = "which step comes first",
                        .fallback = "netf-etkf",
                        .choices = {"netf-etkf", "etkf-netf"}},
                       {.key = "gamma",
                        .help = "a fixed share of the log-likelihood for the Kalman step",
                        .range = between(0, 1)},
                       {.key = "rule",
                        .type = Type::text,
                        .help = "without 'gamma', the share follows the weights' collapse (linear, "
                                "the default), or also the predictions' skewness and kurtosis",
                        .choices = {"linear", "moments", "fixed"}},
                       {.key = "gamma_scale",
                        .help = "the linear rule's share is this times 1 - effective size / N",
                        .fallback = 0.95,
                        .range = between(0, 1),
                        .effective = {"the rule linear",
                                      [](const Table& keys) {
                                        return keys.find("gamma") == nullptr &&
                                               !has_value(keys, "rule", {"moments"});
                                      }}},
                       {.key = "kappa",
                        .help = "the excess kurtosis, and squared skewness, from which the "
                                "weights' collapse alone decides; without it, N",
                        .range = above(0),
                        .effective = if_equal("rule", {"moments"})}};
  return {
      .name = "lknetf",
      .summary =
          "A nonlinear transform and a Kalman transform that share the likelihood (Nerger 2022)",
      .options = options + taper_options() + own + weighting_options(),
      .make = construct_method<Lknetf>,
      .starter = {{"localization", {6.0}}, {"rotate", {true}}},
      .traits = {.ensemble = true, .localizes = true, .deterministic = true}};
}

}  // namespace dasim
