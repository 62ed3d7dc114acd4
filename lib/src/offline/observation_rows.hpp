#pragma once

#include "dasim/ensemble.hpp"
#include "observations/instruments.hpp"
#include "space/layout.hpp"

namespace dasim {

/// The observations of one analysis, tied to the state. Every row gets an instrument, even if it is
/// not usable, so that instruments and rows have the same numbers.
struct ObservationRows {
  /// With predictions, row k observes variable k after the state's own. Throws InputError.
  ObservationRows(const AnalysisRequest& request, const Layout& layout, const Settings& settings);

  [[nodiscard]] Observations chosen(const arma::uvec& rows) const {
    return {instruments.network(rows), values(rows)};
  }

  arma::vec values;
  std::vector<std::string> variables;  ///< The name that each row gives, or else that of its field.
  Instruments instruments;             ///< It has positions only if all usable rows have one.
  arma::uvec usable;
  std::size_t missing = 0;
  std::size_t off_grid = 0;
};

}  // namespace dasim
