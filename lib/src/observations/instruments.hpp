#pragma once

#include <memory>
#include <vector>

#include "dasim/model.hpp"
#include "dasim/observations.hpp"
#include "observations/operators.hpp"

namespace dasim {

/// Everything that can report in an experiment. Those that report at one time form a network.
struct Instruments {
  std::vector<Stencil> sites{};
  arma::mat matrix{};  ///< A general linear map, in place of sites.
  arma::mat positions{};
  Response response = Response::identity;
  Covariance error{};
  std::shared_ptr<const ErrorLaw> law{};
  /// If set, the sites reach beyond the state into this model's derived fields.
  const Model* deriving_model = nullptr;
  /// If set, the sites pick among this operator's values, not among the state's.
  std::shared_ptr<const ObservationOperator> own_operator{};
  /// If above 0, the number of the model's own variables. Estimated parameters follow them.
  std::size_t observed_variables = 0;

  [[nodiscard]] std::size_t size() const { return rows() / (response == Response::speed ? 2 : 1); }
  [[nodiscard]] std::size_t rows() const {
    return matrix.is_empty() ? sites.size() : matrix.n_rows;
  }

  [[nodiscard]] NetworkTraits traits() const;
  [[nodiscard]] std::shared_ptr<const Network> network(const arma::uvec& reporting) const;
  [[nodiscard]] std::shared_ptr<const Network> whole_network() const;
};

}  // namespace dasim
