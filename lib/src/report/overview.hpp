#pragma once

#include <string>

#include "recipe/plan.hpp"
#include "results/result_tables.hpp"

namespace dasim {

/// Who won, by how much and how surely, with a sentence or two for each main score.
std::vector<std::string> results_answer(ResultTables& tables);

/// Why cases diverged, and which have no skill or did not converge. One sentence each.
std::vector<std::string> results_notes(ResultTables& tables);

/// For a terminal: the answer, as many of the main scores as fit, and the notes.
std::string results_overview(ResultTables& tables);

/// The cases that would run.
std::string plan_overview(const Plan& plan);

}  // namespace dasim
