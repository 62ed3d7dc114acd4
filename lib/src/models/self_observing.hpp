#pragma once

#include <memory>

#include "dasim/observations.hpp"

namespace dasim {

/// A model that may bring an observation operator of its own.
class SelfObserving {
 public:
  struct OwnOperator {
    std::shared_ptr<const ObservationOperator> observe{};  ///< Null if it has none.
    std::size_t count = 0;
    arma::mat positions{};
  };

  virtual ~SelfObserving() = default;
  [[nodiscard]] virtual OwnOperator own_operator() const = 0;
};

}  // namespace dasim
