#pragma once

#include <memory>
#include <vector>

#include "dasim/observations.hpp"
#include "observations/operators.hpp"
#include "observations/sites.hpp"

namespace dasim {

/// Everything that can report in an experiment. Those that report at one time form a network.
struct Instruments {
  std::vector<Site> sites{};
  arma::mat matrix{};  ///< A general linear map, in place of sites.
  arma::mat positions{};
  Response response = Response::identity;
  Covariance error{};
  const Model* deriving_model = nullptr;  ///< Set if sites reach into its derived fields.
  std::shared_ptr<const ObservationOperator>
      own_operator{};                  ///< If set, the sites lie among its values.
  std::size_t observed_variables = 0;  ///< If above 0, the state goes on after so many with others.

  [[nodiscard]] std::size_t size() const { return rows() / (response == Response::speed ? 2 : 1); }
  [[nodiscard]] std::size_t rows() const {
    return matrix.is_empty() ? sites.size() : matrix.n_rows;
  }
  [[nodiscard]] NetworkTraits traits() const;
  [[nodiscard]] std::shared_ptr<const Network> network(const arma::uvec& reporting) const;
  [[nodiscard]] std::shared_ptr<const Network> whole_network() const;
};

}  // namespace dasim
