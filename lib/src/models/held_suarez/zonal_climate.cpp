#include "models/held_suarez/zonal_climate.hpp"

#include <algorithm>
#include <cmath>

namespace dasim {
namespace {

// The tables have five levels from the top, and latitudes 6 degrees apart from `first` on. Beyond
// them, the nearest value holds.
arma::vec interpolated(const arma::mat& table, double first, const arma::vec& latitudes,
                       const CirculationScheme& scheme) {
  const auto along = [](const arma::mat& columns, double place) -> arma::vec {
    const double inside = std::clamp(place, 0.0, static_cast<double>(columns.n_cols - 1));
    const arma::vec low = columns.col(static_cast<arma::uword>(inside));
    const arma::vec high = columns.col(static_cast<arma::uword>(std::ceil(inside)));
    return low + (inside - std::floor(inside)) * (high - low);
  };
  arma::mat values(latitudes.n_elem,
                   table.n_rows > 1 ? static_cast<arma::uword>(scheme.levels) : 1);
  for (arma::uword j = 0; j < values.n_rows; ++j) {
    const arma::rowvec profile = along(table, (std::abs(latitudes(j)) - first) / 6).t();
    for (arma::uword k = 0; k < values.n_cols; ++k) {
      values(j, k) = along(profile, (5 * (static_cast<double>(k) + 0.5) / scheme.levels) - 0.5)(0);
    }
  }
  return arma::repelem(arma::vectorise(values), static_cast<arma::uword>(scheme.columns), 1);
}

}  // namespace

// The figures are means over 1000 days of DART's model bgrid_solo (Anderson et al. 2009).
arma::vec zonal_climate(const CirculationScheme& scheme) {
  const arma::mat hectopascals = {{994.2, 995.6, 997.6, 999.9, 999.9, 997.2, 995.1, 997.7, 1002.8,
                                   1008.2, 1011.2, 1012.6, 1010.2, 1008.7, 1013.6}};
  const arma::mat temperature = {{202.4, 201.3, 200.6, 200.1, 198.6, 197.9, 198.0, 198.8, 199.5,
                                  199.0, 198.6, 199.1, 200.0, 200.2, 199.9},
                                 {226.7, 227.0, 225.3, 222.7, 223.3, 224.6, 224.0, 221.3, 218.4,
                                  216.6, 216.2, 216.6, 216.4, 215.1, 212.1},
                                 {259.3, 258.4, 257.9, 257.9, 256.2, 251.8, 247.7, 244.8, 242.3,
                                  240.9, 239.3, 235.6, 231.2, 228.1, 224.9},
                                 {283.6, 285.1, 285.1, 282.3, 276.5, 270.7, 266.9, 263.9, 261.7,
                                  260.3, 258.4, 254.7, 251.6, 249.7, 247.1},
                                 {303.2, 300.0, 296.2, 291.8, 286.9, 282.4, 278.0, 273.7, 270.7,
                                  269.0, 267.1, 263.8, 261.4, 259.4, 257.1}};
  const arma::mat wind = {
      {36.6, 35.6, 34.0, 33.1, 31.3, 27.9, 21.8, 15.0, 10.4, 7.0, 5.9, 7.2, 8.8, 9.4, 10.5},
      {3.5, 7.3, 15.4, 18.9, 22.8, 27.4, 22.1, 14.2, 8.1, 2.6, 3.9, 9.2, 11.3, 8.8, 6.7},
      {1.7, 2.5, 5.2, 10.1, 21.3, 24.7, 17.1, 7.7, 1.9, -1.0, 2.0, 6.9, 8.5, 5.8, 2.2},
      {-0.3, 3.1, 3.4, 6.0, 13.0, 14.7, 10.3, 3.0, -1.6, -3.1, -0.2, 2.8, 4.8, 3.3, -1.1},
      {0.8, -2.1, -3.4, -2.6, 3.2, 6.9, 5.1, -1.2, -4.4, -4.6, -1.9, -0.1, 2.7, 1.8, -3.1}};

  const arma::vec cells = scheme.latitudes(false);
  arma::vec pressure = 100 * interpolated(hectopascals, 3, cells, scheme);
  // On any grid, the atmosphere gets the standard mass.
  double mass = 0;
  double area = 0;
  for (int j = 0; j < scheme.rows; ++j) {
    mass += scheme.cells(j).area *
            pressure(static_cast<arma::uword>(j) * static_cast<arma::uword>(scheme.columns));
    area += scheme.cells(j).area;
  }
  pressure += CirculationScheme::standard_pressure - (mass / area);
  const arma::vec u = interpolated(wind, 0, scheme.latitudes(true), scheme);
  return arma::join_cols(pressure, interpolated(temperature, 3, cells, scheme), u,
                         arma::zeros(u.n_elem));
}

}  // namespace dasim
