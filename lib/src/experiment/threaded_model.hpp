#pragma once

#include <algorithm>

#include "core/threads.hpp"
#include "dasim/model.hpp"

namespace dasim {

/// Another model, with its columns advanced on several threads, in batches that do not depend on
/// them.
class ThreadedModel final : public Model {
 public:
  ThreadedModel(const Model& model, std::size_t threads) : model_(&model), threads_(threads) {}

  void advance(arma::mat& states, double time, std::size_t steps) const override {
    constexpr std::size_t batch = 16;
    parallel_for((states.n_cols + batch - 1) / batch, threads_, [&](std::size_t number) {
      const arma::span columns(number * batch,
                               std::min<std::size_t>((number + 1) * batch, states.n_cols) - 1);
      arma::mat some = states.cols(columns);
      model_->advance(some, time, steps);
      states.cols(columns) = some;
    });
  }

  [[nodiscard]] std::size_t size() const override { return model_->size(); }
  [[nodiscard]] double dt() const override { return model_->dt(); }
  [[nodiscard]] arma::vec typical_state(Random& random) const override {
    return model_->typical_state(random);
  }
  [[nodiscard]] std::vector<Field> fields() const override { return model_->fields(); }
  [[nodiscard]] const Geometry* geometry() const override { return model_->geometry(); }

 private:
  const Model* model_;
  std::size_t threads_;
};

}  // namespace dasim
