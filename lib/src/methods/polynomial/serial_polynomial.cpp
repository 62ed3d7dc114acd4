#include "methods/ensemble/serial_filter.hpp"
#include "methods/polynomial/pseudo_observations.hpp"
#include "methods/registry.hpp"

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
                          .range = between(0, 1)};
  return PseudoObservations::options() + Options{damping} + SerialFilter::options();
}

}  // namespace

MethodEntry eaqf_method() {
  return {"eaqf",
          "Serial polynomial filter by adjustment, best with rotation (Hodyss et al. 2017)",
          serial_polynomial_options(),
          construct_method<SerialPolynomial<false>>,
          {{"rotate", {true}}, {"localization", {8.0}}}};
}

MethodEntry enqf_method() {
  return {"enqf",
          "Serial polynomial filter with perturbed observations (Hodyss et al. 2017)",
          serial_polynomial_options(),
          construct_method<SerialPolynomial<true>>,
          {{"localization", {8.0}}}};
}

}  // namespace dasim
