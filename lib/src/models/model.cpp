#include "dasim/model.hpp"

#include <cmath>

namespace dasim {

arma::vec Model::spun_up(arma::vec state, double duration) const {
  advance(state, 0.0, static_cast<std::size_t>(std::ceil((duration / dt()) - 1e-9)));
  return state;
}

arma::vec variable_scales(const Model& model) {
  arma::vec scales(model.size());
  for (const Field& field : model.fields()) {
    scales.subvec(field.first, arma::size(field.size, 1)).fill(field.scale);
  }
  return scales;
}

}  // namespace dasim
