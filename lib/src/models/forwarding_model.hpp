#pragma once

#include <memory>

#include "dasim/model.hpp"
#include "models/self_observing.hpp"

namespace dasim {

/// The base of a model that is another one but for the functions that it overrides.
class ForwardingModel : public Model, public SelfObserving {
 public:
  explicit ForwardingModel(std::shared_ptr<const Model> plain) : plain_(std::move(plain)) {}

  [[nodiscard]] std::size_t size() const override { return plain_->size(); }
  [[nodiscard]] double dt() const override { return plain_->dt(); }
  [[nodiscard]] std::vector<Field> fields() const override { return plain_->fields(); }
  [[nodiscard]] const Geometry* geometry() const override { return plain_->geometry(); }
  void advance(arma::mat& states, double time, std::size_t steps) const override {
    plain_->advance(states, time, steps);
  }
  [[nodiscard]] arma::vec typical_state(Random& random) const override {
    return plain_->typical_state(random);
  }
  [[nodiscard]] bool is_linear() const override { return plain_->is_linear(); }
  [[nodiscard]] bool has_tangent() const override { return plain_->has_tangent(); }
  [[nodiscard]] bool has_adjoint() const override { return plain_->has_adjoint(); }
  [[nodiscard]] std::size_t record_size() const override { return plain_->record_size(); }
  void advance_recording(arma::vec& state, arma::mat& record, double time) const override {
    plain_->advance_recording(state, record, time);
  }
  void advance_tangent(const arma::mat& record, arma::mat& directions, double time) const override {
    plain_->advance_tangent(record, directions, time);
  }
  void advance_adjoint(const arma::mat& record, arma::vec& sensitivity,
                       double time) const override {
    plain_->advance_adjoint(record, sensitivity, time);
  }
  [[nodiscard]] OwnOperator own_operator() const override {
    const auto* observer = dynamic_cast<const SelfObserving*>(plain_.get());
    return observer != nullptr ? observer->own_operator() : OwnOperator{};
  }

 private:
  std::shared_ptr<const Model> plain_;
};

}  // namespace dasim
