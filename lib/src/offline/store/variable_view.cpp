#include "offline/store/variable_view.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <ranges>

namespace dasim {
namespace {

// Calls visit(number of the first stored value, offset in the values, length, stride there) for
// each stretch of a box along its fastest dimensions.
template <typename Visit>
void for_each_run(const std::vector<std::size_t>& counts, const std::vector<std::size_t>& strides,
                  const Visit& visit) {
  std::size_t outer = counts.size();
  std::size_t length = 1;
  std::size_t stride = 1;
  for (; outer > 0 &&
         (length == 1 || counts[outer - 1] == 1 || strides[outer - 1] == length * stride);
       --outer) {
    if (length == 1) stride = strides[outer - 1];
    length *= counts[outer - 1];
  }
  std::size_t runs = 1;
  for (std::size_t d = 0; d < outer; ++d) runs *= counts[d];
  for (std::size_t run = 0; run < runs; ++run) {
    std::size_t offset = 0;
    for (std::size_t d = outer, rest = run; d-- > 0; rest /= counts[d]) {
      offset += rest % counts[d] * strides[d];
    }
    visit(run * length, offset, length, length == 1 ? 1 : stride);
  }
}

// Each of the earlier offsets, plus each of the steps.
arma::uvec combined(const arma::uvec& earlier, const arma::uvec& steps) {
  arma::uvec all(earlier.n_elem * steps.n_elem, arma::fill::none);
  for (arma::uword i = 0; i < earlier.n_elem; ++i) {
    all.subvec(i * steps.n_elem, arma::size(steps)) = earlier[i] + steps;
  }
  return all;
}

// The offsets of all points, once for each choice among the sources along the dimensions.
std::vector<arma::uvec> all_choices(const std::vector<std::vector<arma::uvec>>& sources) {
  std::vector<arma::uvec> offsets = {{0}};
  for (const std::vector<arma::uvec>& choices : sources) {
    std::vector<arma::uvec> finer;
    for (const arma::uvec& earlier : offsets) {
      for (const arma::uvec& steps : choices) finer.push_back(combined(earlier, steps));
    }
    offsets = std::move(finer);
  }
  return offsets;
}

}  // namespace

VariableView::VariableView(NetcdfFile& file, const std::string& name, Packing packing,
                           const NetcdfGrid& grid, const std::string& member_dimension)
    : file_(&file),
      variable_(file.find(name)),
      packing_(std::move(packing)),
      columns_(grid.grid),
      shape_(grid.grid.shape),
      // NOLINTNEXTLINE(*-optional-access): the callers have matched the dimensions.
      along_(match_dimensions(*variable_, grid, member_dimension, true).value()),
      value_bytes_(file.value_bytes(*variable_)) {
  for (std::size_t d = 0; d < along_.size(); ++d) {
    if (variable_->dimensions[d].name == member_dimension) member_ = d;
  }
}

bool VariableView::interleaves_members() const {
  return std::ranges::any_of(std::span(along_).first(member_.value_or(0)),
                             [&](std::size_t d) { return d < shape_.size(); });
}

void VariableView::move_to(NetcdfFile& copy) {
  file_ = &copy;
  variable_ = copy.find(variable_->name);
}

// A range of columns is the end of one row, some whole rows, and the start of another.
std::vector<VariableView::Piece> VariableView::pieces_of(const Slab& slab) const {
  std::vector<Piece> pieces;
  const std::size_t end = slab.first_column + slab.columns;
  for (std::size_t column = slab.first_column; column < end;) {
    Piece piece{
        {std::vector<std::size_t>(shape_.size()), std::vector<std::size_t>(shape_.size(), 1)},
        std::vector<std::size_t>(shape_.size()),
        column - slab.first_column};
    std::size_t taken = 1;
    std::size_t stride = 1;
    for (const std::size_t d : columns_.dimensions | std::views::reverse) {
      piece.box.start[d] = column / stride % shape_[d];
      piece.strides[d] = stride;
      if (taken == stride) {
        piece.box.count[d] = std::min(shape_[d] - piece.box.start[d], (end - column) / stride);
        piece.box.count[d] = std::max<std::size_t>(piece.box.count[d], 1);
        taken *= piece.box.count[d];
      }
      stride *= shape_[d];
    }
    if (const std::optional<std::size_t> d = columns_.vertical) {
      piece.box.start[*d] = slab.first_level;
      piece.box.count[*d] = slab.levels;
      piece.strides[*d] = slab.columns;
    }
    pieces.push_back(std::move(piece));
    column += taken;
  }
  return pieces;
}

// Members that lie apart in the file are taken one by one, which keeps the buffer small.
template <typename Visit>
void VariableView::for_each_box(const Slab& slab, MemberRange range, const Visit& visit) const {
  const std::size_t step = interleaves_members() || slab.size() < 256 ? range.count : 1;
  NetcdfFile::Box box{std::vector<std::size_t>(along_.size()),
                      std::vector<std::size_t>(along_.size(), 1)};
  std::vector<std::size_t> strides(along_.size(), slab.size());
  for (const Piece& piece : pieces_of(slab)) {
    for (std::size_t d = 0; d < along_.size(); ++d) {
      if (along_[d] == shape_.size()) continue;
      box.start[d] = piece.box.start[along_[d]];
      box.count[d] = piece.box.count[along_[d]];
      strides[d] = piece.strides[along_[d]];
    }
    for (std::size_t j = 0; j < range.count; j += step) {
      if (member_) {
        box.start[*member_] = range.first + j;
        box.count[*member_] = step;
      }
      visit(box, strides, piece.first_point + (j * slab.size()));
    }
  }
}

bool VariableView::read(const Slab& slab, MemberRange range, double* values) const {
  bool valid = true;
  std::vector<std::byte> stored;
  std::vector<double> run;
  for_each_box(
      slab, range,
      [&](const NetcdfFile::Box& box, const std::vector<std::size_t>& strides, std::size_t first) {
        file_->read_stored(*variable_, box, stored);
        for_each_run(
            box.count, strides,
            [&](std::size_t at, std::size_t offset, std::size_t length, std::size_t stride) {
              double* to = values + first + offset;
              if (stride != 1) run.resize(length);
              valid = packing_.unpack(std::span(stored).subspan(at * value_bytes_),
                                      {stride == 1 ? to : run.data(), length}) &&
                      valid;
              for (std::size_t i = 0; stride != 1 && i < length; ++i) to[i * stride] = run[i];
            });
      });
  return valid;
}

std::size_t VariableView::write(const Slab& slab, MemberRange range, const double* values,
                                const VariableView* old) const {
  const bool has_gaps = std::isnan(std::reduce(values, values + (slab.size() * range.count)));
  std::vector<std::byte> stored;
  std::vector<double> run;
  std::size_t clipped = 0;
  for_each_box(
      slab, range,
      [&](const NetcdfFile::Box& box, const std::vector<std::size_t>& strides, std::size_t first) {
        if (has_gaps && old != nullptr) {
          old->file_->read_stored(*old->variable_, box, stored);
        } else {
          stored.assign(box.size() * value_bytes_, std::byte{0xFF});  // These bytes make a NaN.
        }
        for_each_run(
            box.count, strides,
            [&](std::size_t at, std::size_t offset, std::size_t length, std::size_t stride) {
              const double* from = values + first + offset;
              if (stride != 1) run.resize(length);
              for (std::size_t i = 0; stride != 1 && i < length; ++i) run[i] = from[i * stride];
              clipped += packing_.pack({stride == 1 ? from : run.data(), length},
                                       std::span(stored).subspan(at * value_bytes_));
            });
        file_->write_stored(*variable_, box, stored);
      });
  return clipped;
}

// Along a staggered dimension, a point takes the mean of the two values beside it.
arma::vec VariableView::read_spread_out(const Slab& slab, std::size_t member) const {
  arma::vec values(slab.size(), arma::fill::none);
  for (const Piece& piece : pieces_of(slab)) {
    NetcdfFile::Box box{std::vector<std::size_t>(along_.size()),
                        std::vector<std::size_t>(along_.size(), 1)};
    if (member_) box.start[*member_] = member;
    // For each dimension of the grid: the offsets in the box of the one or two values of each
    // point.
    std::vector<std::vector<arma::uvec>> sources;
    sources.reserve(shape_.size());
    for (const std::size_t count : piece.box.count) {
      sources.push_back({arma::uvec(count, arma::fill::zeros)});
    }
    for (std::size_t d = along_.size(), stride = 1; d-- > 0; stride *= box.count[d]) {
      const std::size_t own = along_[d];
      if (own == shape_.size()) continue;
      const std::size_t size = variable_->dimensions[d].size;
      const arma::uvec points =
          piece.box.start[own] + arma::regspace<arma::uvec>(0, piece.box.count[own] - 1);
      const arma::uvec before =
          size < shape_[own] ? arma::uvec(arma::clamp(points, 1, size) - 1) : points;
      const arma::uvec after = arma::clamp(points + (size > shape_[own] ? 1 : 0), 0, size - 1);
      box.start[d] = before.front();
      box.count[d] = after.back() + 1 - before.front();
      sources[own] = {stride * (before - before.front())};
      if (size != shape_[own]) sources[own].emplace_back(stride * (after - before.front()));
    }
    const std::vector<arma::uvec> offsets = all_choices(sources);
    arma::uvec targets = {piece.first_point};
    for (std::size_t d = 0; d < shape_.size(); ++d) {
      targets = combined(targets,
                         piece.strides[d] * arma::regspace<arma::uvec>(0, piece.box.count[d] - 1));
    }

    arma::vec stored = file_->read(*variable_, box);

    stored.transform([this](double number) { return packing_.unpack(number); });
    stored.replace(HUGE_VAL, arma::datum::nan);
    arma::vec sum(targets.n_elem, arma::fill::zeros);
    for (const arma::uvec& one : offsets) sum += stored(one);
    values(targets) = sum / static_cast<double>(offsets.size());
  }
  return values;
}

}  // namespace dasim
