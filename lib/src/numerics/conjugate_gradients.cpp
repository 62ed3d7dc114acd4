#include "numerics/conjugate_gradients.hpp"

#include <cmath>

#include "dasim/error.hpp"

namespace dasim {
namespace {

// Divides elementwise. A column that is solved exactly would give 0 / 0, and gets 0 instead.
arma::rowvec quotients(const arma::rowvec& above, arma::rowvec below) {
  return above / below.replace(0, 1);
}

}  // namespace

ConjugateGradients::ConjugateGradients(Product product, arma::mat right_sides)
    : product_(std::move(product)),
      solution_(arma::size(right_sides), arma::fill::zeros),
      residual_(std::move(right_sides)),
      direction_(residual_),
      squares_(arma::sum(arma::square(residual_))),
      first_squares_(squares_) {
  if (!squares_.is_finite()) throw Divergence("the innovations overflowed");
}

void ConjugateGradients::step() {
  const arma::mat image = product_(direction_);
  const arma::rowvec curvatures = arma::sum(direction_ % image);
  if (!curvatures.is_finite() || curvatures.min() < 0) {
    throw Divergence("conjugate gradients met a matrix that is not finite and positive definite");
  }
  const arma::rowvec lengths = quotients(squares_, curvatures);
  solution_ += direction_.each_row() % lengths;
  residual_ -= image.each_row() % lengths;
  const arma::rowvec squares = arma::sum(arma::square(residual_));
  direction_.each_row() %= quotients(squares, squares_);
  direction_ += residual_;
  squares_ = squares;
}

double ConjugateGradients::relative_residual() const {
  return std::sqrt(quotients(squares_, first_squares_).max());
}

}  // namespace dasim
