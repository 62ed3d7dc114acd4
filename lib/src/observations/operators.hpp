#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "dasim/model.hpp"
#include "dasim/observations.hpp"
#include "dasim/options.hpp"
#include "observations/sites.hpp"

namespace dasim {

/// What an instrument reports of the value at its site. The last two have operators of their own.
enum class Response : std::uint8_t { identity, abs, log_abs, speed, model };

/// Only a recipe can have those two.
Option response_option(bool in_recipe);
Response read_response(const Settings& settings);

/// Interpolates to the sites, then applies the response.
std::shared_ptr<const ObservationOperator> site_operator(std::vector<Site> sites,
                                                         Response response);
/// The same for sites in the state followed by the model's derived fields. The model must outlive
/// it.
std::shared_ptr<const ObservationOperator> derived_site_operator(const Model& model,
                                                                 std::vector<Site> sites,
                                                                 Response response);
/// The same for a sparse matrix, which is given transposed.
std::shared_ptr<const ObservationOperator> sparse_operator(arma::sp_mat weights, Response response);
/// The outer operator of the inner one's values.
std::shared_ptr<const ObservationOperator> chained_operator(
    std::shared_ptr<const ObservationOperator> outer,
    std::shared_ptr<const ObservationOperator> inner);
/// The length of each two consecutive rows of the components.
std::shared_ptr<const ObservationOperator> speed_operator(
    std::shared_ptr<const ObservationOperator> components);
/// Multiplies by the matrix, then applies the response.
std::shared_ptr<const ObservationOperator> matrix_operator(arma::mat matrix, Response response);

}  // namespace dasim
