#include "dasim/model.hpp"

#include <cmath>

namespace dasim {

void Model::advance_recording(arma::vec& state, arma::mat& record, double time) const {
  for (arma::uword step = 0; step < record.n_cols; ++step) {
    record.col(step) = state;
    advance(state, time + (static_cast<double>(step) * dt()), 1);
  }
}

void Model::advance_tangent(const arma::mat& /*record*/, arma::mat& /*directions*/,
                            double /*time*/) const {
  throw std::logic_error("this model has no tangent");
}

void Model::advance_adjoint(const arma::mat& /*record*/, arma::vec& /*sensitivity*/,
                            double /*time*/) const {
  throw std::logic_error("this model has no adjoint");
}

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
