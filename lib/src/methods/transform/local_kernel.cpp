#include "methods/transform/local_kernel.hpp"

#include <algorithm>

#include "dasim/error.hpp"
#include "methods/transform/chebyshev.hpp"
#include "parallel/threads.hpp"

#include "methods/transform/local_bidiagonal.hpp"
#include "methods/transform/local_gram.hpp"
#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

// Analyses a group of neighbouring variables, one per lane.
class GroupAnalysis {
 public:
  explicit GroupAnalysis(const LocalTransform& problem)
      : problem_(&problem),
        height_(padded_members(problem.members)),
        gram_(problem),
        gradient_(height_),
        previous_(height_),
        current_(height_),
        product_(height_),
        root_(height_) {}

  void run(std::size_t first) {
    if (!gram_.select(first)) return;
    const std::size_t size = problem_->mean.size();
    const std::size_t count = size - first;
    double* x = &problem_->deviations[first];
    double* mean = &problem_->mean[first];
    for (std::size_t j = 0; j < height_; ++j) {
      current_[j] = j < problem_->members ? load_first(x + (j * size), count) : splat(0);
    }
    const ChebyshevSeries* series = gram_.prepare();
    const Lanes increment = series != nullptr ? sum_series(*series) : decompose();
    store_first(load_first(mean, count) + increment, count, mean);
    // A variable beyond the reach of all observations is left exactly as it was.
    const auto unreached = gram_.trace() == splat(0);
    for (std::size_t j = 0; j < problem_->members; ++j) {
      double* member = x + (j * size);
      store_first(hn::IfThenElse(unreached, load_first(member, count), root_[j]), count, member);
    }
  }

 private:
  // Gives the same results as sum_series, but by a bidiagonal decomposition.
  Lanes decompose() {
    const InverseRootRule* rule = inverse_root_rule(gram_.largest_trace());
    if (rule == nullptr) throw Divergence("the predicted observations overflowed");
    gram_.write_weighted_rows(bidiagonal_.rows(gram_.observations(), problem_->members));
    std::copy_n(current_.data(), problem_->members, root_.data());
    return bidiagonal_.analyze(root_.data(), *rule);
  }

  // Runs t_0 = x, t_1 = B x, t_k+1 = 2 B t_k - t_k-1 with B = 2 S'WS / bound - I, from x in
  // current_. Leaves A^(-1/2) x in root_, and returns x' A^-1 g.
  Lanes sum_series(const ChebyshevSeries& series) {
    gram_.weigh_innovation(gradient_.data());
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
  LocalGram gram_;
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
  share_work(problem.mean.size(), grain, [&](std::size_t first, std::size_t end) {
    HWY_DYNAMIC_DISPATCH(transform_groups)(problem, first, end);
  });
}

}  // namespace dasim
#endif
