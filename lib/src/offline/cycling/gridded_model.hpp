#pragma once

#include <memory>

#include "models/forwarding_model.hpp"

namespace dasim {

/// A model whose variables are the fields of a file, and lie where those do.
class GriddedModel final : public ForwardingModel {
 public:
  GriddedModel(std::shared_ptr<const Model> plain, std::vector<Field> fields,
               std::shared_ptr<const Geometry> geometry)
      : ForwardingModel(std::move(plain)),
        fields_(std::move(fields)),
        geometry_(std::move(geometry)) {}

  [[nodiscard]] std::vector<Field> fields() const override { return fields_; }
  [[nodiscard]] const Geometry* geometry() const override { return geometry_.get(); }

 private:
  std::vector<Field> fields_;
  std::shared_ptr<const Geometry> geometry_;
};

}  // namespace dasim
