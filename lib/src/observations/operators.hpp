#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "dasim/model.hpp"
#include "dasim/observations.hpp"
#include "dasim/options.hpp"
#include "space/stencil.hpp"

namespace dasim {

/// What an instrument reports of the value x at its site: x, |x| or ln |x|. `speed` takes the
/// length of a pair of values, and `model` leaves everything to the model's own operator.
enum class Response : std::uint8_t { identity, abs, log_abs, speed, model };

/// The key `operator`. Only a recipe offers `speed` and `model`.
Option response_option(bool in_recipe);
Response read_response(const Settings& settings);

/// The response to each of the values, for those responses that take them one by one.
arma::mat respond(arma::mat values, Response response);

/// Interpolates to the sites, then applies the response.
std::shared_ptr<const ObservationOperator> site_operator(const std::vector<Stencil>& sites,
                                                         Response response);
/// Picks the first `count` variables.
std::shared_ptr<const ObservationOperator> leading_operator(std::size_t count);
/// The state, followed by the model's derived fields. The model must outlive the operator.
std::shared_ptr<const ObservationOperator> derivation_operator(const Model& model);
/// The composition outer(inner(x)).
std::shared_ptr<const ObservationOperator> chained_operator(
    std::shared_ptr<const ObservationOperator> outer,
    std::shared_ptr<const ObservationOperator> inner);
/// sqrt(u^2 + v^2) for each pair of consecutive rows u and v of the components.
std::shared_ptr<const ObservationOperator> speed_operator(
    std::shared_ptr<const ObservationOperator> components);
/// Multiplies by the matrix, then applies the response.
std::shared_ptr<const ObservationOperator> matrix_operator(arma::mat matrix, Response response);

}  // namespace dasim
