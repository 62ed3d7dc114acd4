#pragma once

#include <vector>

#include "dasim/method.hpp"
#include "dasim/model.hpp"
#include "scores/scores.hpp"

// The scores of one field at one time. An empty truth leaves out those that need one.
namespace dasim {

void score_forecast(const Estimate& estimate, const arma::vec& truth, const Field& field,
                    const ExtraScores& request, CycleScores& scores);
void score_analysis(const Estimate& estimate, const arma::vec& truth, const Field& field,
                    const ExtraScores& request, CycleScores& scores);
void score_smoothed(const Estimate& estimate, const arma::vec& truth, const Field& field,
                    CycleScores& scores);
void score_innovation(const Innovation& innovation, const Covariance& error, CycleScores& scores);

/// For each variable of the field, how many members lie below the truth. Ties fall at random.
arma::uvec members_below_truth(const arma::mat& members, const arma::vec& truth, const Field& field,
                               Random& random);

}  // namespace dasim
