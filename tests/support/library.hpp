#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "methods/registry.hpp"
#include "observations/instruments.hpp"
#include "support/program.hpp"

namespace dasim::test {

Settings settings_from(const Options& options, const Words& assignments);
std::unique_ptr<Model> make_model(const std::string& name, const Words& assignments = {});
/// With the small settings of `dasim new`.
std::unique_ptr<Model> make_starter_model(const std::string& name);
const MethodEntry& method_named(const std::string& name);

/// Those that need no code of the user's.
Words builtin_models();
/// The registered methods that have this option.
Words methods_with(const std::string& key);
/// All that take values of either sign, which the gamma filter does not. The next two are among
/// them.
Words general_methods();
Words ensemble_methods();
Words localizing_ensemble_methods();

/// Repeatable standard normal numbers.
arma::mat normal(std::size_t rows, std::size_t columns, std::uint64_t seed);

/// Observations at positions on a ring with one variable per unit.
Observations observe_ring(std::size_t size, const arma::vec& positions, const arma::vec& values,
                          const Covariance& error);
/// Observations of H x.
Observations observe_matrix(const arma::mat& h, const arma::vec& values, const Covariance& error);
/// Gaspari-Cohn weights between points of such a ring.
arma::mat ring_taper(double size, double length, const arma::vec& rows, const arma::vec& columns);
Covariance uniform_error(std::size_t count, double variance);

/// One analysis of members (columns) on such a ring, through the Method interface.
arma::mat analyze(const MethodEntry& method, const Words& assignments, const arma::mat& members,
                  const Observations& observations);

/// Runs the body once for each set of vector instructions that this processor has.
void for_each_instruction_set(const std::function<void()>& body);

}  // namespace dasim::test
