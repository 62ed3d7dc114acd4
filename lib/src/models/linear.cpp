#include <fmt/format.h>

#include "models/registry.hpp"

namespace dasim {
namespace {

class Linear final : public Model {
 public:
  explicit Linear(const Settings& settings)
      : matrix_(settings.matrix("matrix")), dt_(settings.real("dt")) {
    if (!matrix_.is_square()) {
      settings.refuse("matrix",
                      fmt::format("must be square, not {} by {}", matrix_.n_rows, matrix_.n_cols));
    }
  }

  [[nodiscard]] std::size_t size() const override { return matrix_.n_rows; }
  [[nodiscard]] double dt() const override { return dt_; }
  [[nodiscard]] bool is_linear() const override { return true; }
  [[nodiscard]] bool has_tangent() const override { return true; }
  [[nodiscard]] bool has_adjoint() const override { return true; }

  void advance(arma::mat& states, double /*time*/, std::size_t steps) const override {
    for (std::size_t step = 0; step < steps; ++step) states = matrix_ * states;
  }

  void advance_tangent(const arma::mat& record, arma::mat& directions, double time) const override {
    advance(directions, time, record.n_cols);
  }

  void advance_adjoint(const arma::mat& record, arma::vec& sensitivity,
                       double /*time*/) const override {
    for (arma::uword step = 0; step < record.n_cols; ++step) {
      sensitivity = matrix_.t() * sensitivity;
    }
  }

  [[nodiscard]] arma::vec typical_state(Random& /*random*/) const override {
    return arma::zeros(size());
  }

 private:
  arma::mat matrix_;
  double dt_;
};

}  // namespace

ModelEntry linear_model() {
  return {"linear",
          "Each step multiplies the state by a matrix",
          {{.key = "matrix",
            .type = Type::matrix,
            .help = "the square matrix of one step",
            .required = true},
           time_step_option(1)},
          construct_model<Linear>,
          {{"matrix", {Value::List{{Value::List{{0.9}}}}}}}};
}

}  // namespace dasim
