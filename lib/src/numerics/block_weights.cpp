#include "numerics/block_weights.hpp"

#include <bit>
#include <numeric>

namespace dasim {

std::size_t BlockWeights::PatternHash::operator()(const WeightPattern& pattern) const noexcept {
  std::uint64_t hash = 0;
  for (const double weight : pattern) {
    hash = std::rotl(hash, 7) + std::bit_cast<std::uint64_t>(weight);
  }
  return hash;
}

void BlockWeights::clear() {
  starts_.resize(1);
  links_.clear();
  patterns_.clear();
  known_patterns_.clear();
}

void BlockWeights::link(std::size_t index, const WeightPattern& weights) {
  // An irregular network repeats no pattern, so remembering more would only cost memory.
  constexpr std::size_t most_remembered = 1U << 16U;
  auto pattern = static_cast<std::uint32_t>(patterns_.size());
  if (const auto known = known_patterns_.find(weights); known != known_patterns_.end()) {
    pattern = known->second;
  } else {
    patterns_.push_back(weights);
    if (known_patterns_.size() < most_remembered) known_patterns_.emplace(weights, pattern);
  }
  links_.push_back({static_cast<std::uint32_t>(index), pattern});
}

void BlockWeights::append(const BlockWeights& other) {
  const auto shift = static_cast<std::uint32_t>(patterns_.size());
  for (std::size_t i = 1; i < other.starts_.size(); ++i) {
    starts_.push_back(links_.size() + other.starts_[i]);
  }
  for (const Link link : other.links_) links_.push_back({link.index, link.pattern + shift});
  patterns_.insert(patterns_.end(), other.patterns_.begin(), other.patterns_.end());
}

BlockWeights BlockWeights::transposed(std::size_t new_rows, bool later_only) const {
  const auto for_each_kept = [&](const auto& visit) {
    for (std::size_t i = 0; i < rows(); ++i) {
      for (const Link link : row(i)) {
        if (!later_only || i >= (link.index + 1) / block_size) {
          visit(static_cast<std::uint32_t>(i), link);
        }
      }
    }
  };
  BlockWeights result;
  result.patterns_ = patterns_;
  result.starts_.assign(new_rows + 1, 0);
  for_each_kept([&](std::uint32_t /*i*/, Link link) { ++result.starts_[link.index + 1]; });
  std::partial_sum(result.starts_.begin(), result.starts_.end(), result.starts_.begin());
  result.links_.resize(result.starts_.back());
  std::vector<std::size_t> next = result.starts_;
  for_each_kept(
      [&](std::uint32_t i, Link link) { result.links_[next[link.index]++] = {i, link.pattern}; });
  return result;
}

}  // namespace dasim
