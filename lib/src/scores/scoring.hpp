#pragma once

#include <vector>

#include "dasim/method.hpp"
#include "dasim/model.hpp"
#include "scores/scores.hpp"
#include "space/areas.hpp"

// The scores of one field at one time. An empty truth leaves out those that need one.
namespace dasim {

void score_forecast(const Estimate& estimate, const arma::vec& truth, const WeightedField& field,
                    const ExtraScores& request, CycleScores& scores);
void score_analysis(const Estimate& estimate, const arma::vec& truth, const WeightedField& field,
                    const ExtraScores& request, CycleScores& scores);
void score_smoothed(const Estimate& estimate, const arma::vec& truth, const WeightedField& field,
                    CycleScores& scores);
double rmse_of(const Estimate& estimate, const arma::vec& truth, const WeightedField& field);
/// Of the given observations, or of all if that is null.
void score_innovations(const Innovation& innovation, const Covariance& error,
                       const arma::uvec* rows, CycleScores& scores);
inline constexpr std::array innovation_scores = {Score::innovation_mean, Score::innovation_rms,
                                                 Score::innovation_ratio};

/// Whether the estimate has members, and they are a sample of equal weights.
bool is_sample(const Estimate& estimate);

/// For each variable of the field, in which of so many equally likely parts of the estimate's
/// normal distribution the truth lies. That stands in for a rank where the members are no sample.
arma::uvec normal_bins_of_truth(const Estimate& estimate, const arma::vec& truth,
                                const Field& field, std::size_t bins);

/// For each variable of the field, how many members lie below the truth. Ties fall at random.
arma::uvec members_below_truth(const arma::mat& members, const arma::vec& truth, const Field& field,
                               Random& random);

}  // namespace dasim
