#include "core/options/conditions.hpp"
#include "methods/polynomial/pseudo_observations.hpp"
#include "methods/registry.hpp"
#include "methods/serial/serial_filter.hpp"

namespace dasim {
namespace {

template <bool Perturbed>
class SerialPolynomial final : public SerialFilter {
 public:
  SerialPolynomial(const Settings& settings, const Problem& problem)
      : SerialFilter(settings, problem, settings.count("order")), powers_(settings) {}

 private:
  [[nodiscard]] ScalarObservations rows_for(ScalarObservations observations,
                                            const Cycle& cycle) const override {
    ScalarObservations rows = powers_.extend(std::move(observations));
    if constexpr (Perturbed) {
      rows.perturbations = powers_.perturbations(rows, random(), cycle.number);
    }
    return rows;
  }

  PseudoObservations powers_;
};

Options serial_polynomial_options() {
  const Option damping = {.key = "damping",
                          .help = "factor on the increments of the second and third order",
                          .fallback = 1.0,
                          .range = between(0, 1),
                          .effective = unless_equal("order", {1})};
  return PseudoObservations::options() + Options{damping} + SerialFilter::options();
}

}  // namespace

MethodEntry eaqf_method() {
  return {
      .name = "eaqf",
      .summary = "Serial polynomial filter by adjustment, best with rotation (Hodyss et al. 2017)",
      .options = serial_polynomial_options(),
      .make = construct_method<SerialPolynomial<false>>,
      .starter = {{"rotate", {true}}, {"localization", {8.0}}},
      .traits = {.ensemble = true, .localizes = true, .deterministic = true}};
}

MethodEntry enqf_method() {
  return {.name = "enqf",
          .summary = "Serial polynomial filter with perturbed observations (Hodyss et al. 2017)",
          .options = serial_polynomial_options(),
          .make = construct_method<SerialPolynomial<true>>,
          .starter = {{"localization", {8.0}}},
          .traits = {.ensemble = true, .localizes = true}};
}

}  // namespace dasim
