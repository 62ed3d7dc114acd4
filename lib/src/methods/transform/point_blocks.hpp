#pragma once

#include <vector>

#include "dasim/model.hpp"
#include "methods/ensemble/ensemble_space.hpp"
#include "methods/localizer.hpp"

namespace dasim {

/// Local analyses that are each shared by all the variables of a few consecutive points. An
/// observation's distance from a block is the mean of its distances from the block's points.
class PointBlocks {
 public:
  /// The model must have a geometry. A block never mixes points first met in different fields.
  PointBlocks(const Model& model, std::size_t points_per_block);

  /// Finds each block's observations and their weights, for the localizer's present network.
  void weigh(const Localizer& localizer);
  void analyze(Sample& state, const ScaledObservations& scaled) const;

  struct Block {
    std::vector<arma::uword> variables{};
    std::vector<arma::uword> points{};  // One variable at each point, to give its position.
    arma::uvec observations{};
    arma::vec weights{};
  };

  [[nodiscard]] const std::vector<Block>& blocks() const { return blocks_; }

 private:
  std::vector<Block> blocks_;
};

}  // namespace dasim
