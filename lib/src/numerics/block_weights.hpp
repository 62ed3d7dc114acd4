#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

namespace dasim {

/// Localized kernels treat this many consecutive variables together, one per vector lane.
inline constexpr std::size_t block_size = 8;

constexpr std::size_t blocks_for(std::size_t rows) { return (rows + block_size - 1) / block_size; }

/// The taper weights between one observation and the variables of one block.
using WeightPattern = std::array<double, block_size>;

/// A sparse table of taper weights. Either a row is a block and its links are observations, or the
/// reverse. Equal patterns are stored once, so a regular network needs only a few dozen.
class BlockWeights {
 public:
  struct Link {
    std::uint32_t index;
    std::uint32_t pattern;
  };

  /// Adds to the open row. Indices must ascend.
  void link(std::size_t index, const WeightPattern& weights);
  /// As `link`, for a table that is soon dropped, and so need not store equal patterns once.
  void link_anew(std::size_t index, const WeightPattern& weights) {
    links_.push_back(
        {static_cast<std::uint32_t>(index), static_cast<std::uint32_t>(patterns_.size())});
    patterns_.push_back(weights);
  }
  void close_row() { starts_.push_back(links_.size()); }
  /// Keeps the memory for the next rows.
  void clear();

  /// Adds the rows of another table.
  void append(const BlockWeights& other);

  [[nodiscard]] std::size_t rows() const { return starts_.size() - 1; }
  [[nodiscard]] std::size_t links() const { return links_.size(); }
  [[nodiscard]] std::span<const Link> row(std::size_t i) const {
    return std::span(links_).subspan(starts_[i], starts_[i + 1] - starts_[i]);
  }
  [[nodiscard]] const WeightPattern& weights(Link link) const { return patterns_[link.pattern]; }

  /// The same weights with rows and link indices exchanged. With `later_only`, new row k keeps only
  /// the blocks that hold an index above k.
  [[nodiscard]] BlockWeights transposed(std::size_t new_rows, bool later_only = false) const;

 private:
  struct PatternHash {
    std::size_t operator()(const WeightPattern& pattern) const noexcept;
  };

  std::vector<std::size_t> starts_{0};
  std::vector<Link> links_;
  std::vector<WeightPattern> patterns_;
  std::unordered_map<WeightPattern, std::uint32_t, PatternHash> known_patterns_;
};

}  // namespace dasim
