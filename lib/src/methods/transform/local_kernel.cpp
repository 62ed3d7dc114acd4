#include "methods/transform/local_kernel.hpp"

#include <algorithm>

#include "dasim/error.hpp"
#include "methods/transform/chebyshev.hpp"
#include "parallel/threads.hpp"

#include "methods/transform/local_bidiagonal.hpp"
#include "methods/transform/local_gram.hpp"
#include "methods/transform/local_tridiagonal.hpp"
#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

// Analyses all layers at a group of neighbouring points, one point per lane.
class GroupAnalysis {
 public:
  explicit GroupAnalysis(const LocalTransform& problem)
      : problem_(&problem),
        height_(padded_members(problem.members)),
        points_(problem.mean.size() / problem.layers),
        gram_(problem),
        gradient_(height_),
        previous_(height_),
        current_(height_),
        product_(height_),
        root_(LocalTridiagonal::together * height_) {}

  void run(std::size_t first) {
    if (!gram_.select(first)) return;
    first_ = first;
    const LocalGram::Way way = gram_.prepare();
    if (way == LocalGram::Way::bidiagonal) {
      by_bidiagonal();
      return;
    }
    gram_.weigh_innovation(gradient_.data());
    if (way == LocalGram::Way::tridiagonal) {
      by_tridiagonal();
      return;
    }
    const ChebyshevSeries& series = *chebyshev_series(gram_.bound());
    for (std::size_t layer = 0; layer < problem_->layers; ++layer) {
      load_layer(layer, current_.data(), 1);
      std::fill(current_.data() + problem_->members, current_.data() + height_, splat(0));
      store_layer(layer, sum_series(series), root_.data(), 1);
    }
  }

 private:
  void load_layer(std::size_t layer, Lanes* to, std::size_t stride) const {
    const double* x = &problem_->deviations[(layer * points_) + first_];
    for (std::size_t j = 0; j < problem_->members; ++j) {
      to[j * stride] = load_first(x + (j * problem_->mean.size()), points_ - first_);
    }
  }

  // A variable beyond the reach of all observations is left exactly as it was.
  void store_layer(std::size_t layer, Lanes increment, const Lanes* from,
                   std::size_t stride) const {
    const std::size_t count = points_ - first_;
    double* mean = &problem_->mean[(layer * points_) + first_];
    store_first(load_first(mean, count) + increment, count, mean);
    const auto unreached = gram_.trace() == splat(0);
    for (std::size_t j = 0; j < problem_->members; ++j) {
      double* member =
          &problem_->deviations[(j * problem_->mean.size()) + (layer * points_) + first_];
      store_first(hn::IfThenElse(unreached, load_first(member, count), from[j * stride]), count,
                  member);
    }
  }

  void by_bidiagonal() {
    const InverseRootRule* rule = inverse_root_rule(gram_.largest_trace());
    if (rule == nullptr) throw Divergence("the predicted observations overflowed");
    gram_.write_weighted_rows(bidiagonal_.rows(gram_.observations(), problem_->members));
    bidiagonal_.prepare();
    for (std::size_t layer = 0; layer < problem_->layers; ++layer) {
      load_layer(layer, root_.data(), 1);
      store_layer(layer, bidiagonal_.analyze(root_.data(), *rule), root_.data(), 1);
    }
  }

  void by_tridiagonal() {
    constexpr std::size_t together = LocalTridiagonal::together;
    gram_.write_triangle(tridiagonal_.triangle(problem_->members));
    tridiagonal_.prepare(gradient_.data(), *inverse_root_rule(gram_.bound()));
    std::size_t layer = 0;
    for (; layer + together <= problem_->layers; layer += together) {
      transform_layers<together>(layer);
    }
    for (; layer < problem_->layers; ++layer) transform_layers<1>(layer);
  }

  template <std::size_t Count>
  void transform_layers(std::size_t first) {
    std::array<Lanes, Count> increments;
    for (std::size_t k = 0; k < Count; ++k) load_layer(first + k, root_.data() + k, Count);
    tridiagonal_.analyze<Count>(root_.data(), increments.data());
    for (std::size_t k = 0; k < Count; ++k) {
      store_layer(first + k, increments[k], root_.data() + k, Count);
    }
  }

  // Runs t_0 = x, t_1 = B x, t_k+1 = 2 B t_k - t_k-1 with B = 2 S'WS / bound - I, from x in
  // current_. Leaves A^(-1/2) x in root_, and returns x' A^-1 g.
  Lanes sum_series(const ChebyshevSeries& series) {
    Lanes* HWY_RESTRICT root = root_.data();
    const Lanes* HWY_RESTRICT gradient = gradient_.data();
    Lanes* product = product_.data();
    Lanes* previous = previous_.data();
    Lanes* current = current_.data();
    const std::size_t height = height_;

    Lanes increment = splat(0);
    for (std::size_t j = 0; j < height; ++j) {
      root[j] = splat(series.inverse_root[0]) * current[j];
      increment = hn::MulAdd(current[j], gradient[j], increment);
      previous[j] = splat(0);
    }
    increment = increment * splat(series.inverse[0]);

    const Lanes scale = splat(2 / series.bound);
    for (std::size_t k = 1; k < series.inverse.size(); ++k) {
      gram_.multiply(current, product);
      const Lanes doubling = splat(k == 1 ? 1 : 2);
      const Lanes coefficient = splat(series.inverse_root[k]);
      Lanes projection = splat(0);
      for (std::size_t j = 0; j < height; ++j) {
        const Lanes next =
            hn::MulSub(doubling, hn::MulSub(scale, product[j], current[j]), previous[j]);
        previous[j] = next;
        root[j] = hn::MulAdd(coefficient, next, root[j]);
        projection = hn::MulAdd(next, gradient[j], projection);
      }
      increment = hn::MulAdd(splat(series.inverse[k]), projection, increment);
      std::swap(previous, current);
    }
    return increment;
  }

  const LocalTransform* problem_;
  std::size_t height_;
  std::size_t points_;
  std::size_t first_ = 0;
  LocalGram gram_;
  LocalTridiagonal tridiagonal_;
  LocalBidiagonal bidiagonal_;
  LaneBuffer gradient_;
  LaneBuffer previous_;
  LaneBuffer current_;
  LaneBuffer product_;
  LaneBuffer root_;
};

void transform_groups(const LocalTransform& problem, std::size_t first, std::size_t end) {
  GroupAnalysis analysis(problem);
  for (; first < end; first += lane_count) analysis.run(first);
}

}  // namespace
}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dasim {

HWY_EXPORT(transform_groups);

void apply_local_transform(const LocalTransform& problem) {
  const std::size_t grain = block_size * grain_for(100 * problem.members * problem.members);
  share_work(problem.mean.size() / problem.layers, grain, [&](std::size_t first, std::size_t end) {
    HWY_DYNAMIC_DISPATCH(transform_groups)(problem, first, end);
  });
}

}  // namespace dasim
#endif
