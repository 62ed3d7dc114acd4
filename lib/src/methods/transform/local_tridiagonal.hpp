// Included once per instruction set; see lanes.hpp.
#if defined(DASIM_LOCAL_TRIDIAGONAL_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef DASIM_LOCAL_TRIDIAGONAL_HPP
#undef DASIM_LOCAL_TRIDIAGONAL_HPP
#else
#define DASIM_LOCAL_TRIDIAGONAL_HPP
#endif

#include <hwy/highway.h>

#include <algorithm>

#include "methods/transform/inverse_root_rule.hpp"
#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {

/// The analysis of many variables per lane that share one C = S'WS. Reflections give C = Q T Q'
/// with a tridiagonal T, after which each variable costs two products with Q and a few short
/// solves.
class LocalTridiagonal {
 public:
  /// So many variables are treated at once, and so many poles, since their sums overlap in the CPU.
  static constexpr std::size_t together = 4;

  /// Room for the lower triangle of C, row after row.
  Lanes* triangle(std::size_t members) {
    n_ = members;
    matrix_.grow(n_ * (n_ + 1) / 2);
    for (LaneBuffer* buffer : {&below_, &scales_, &solution_, &work_}) buffer->grow(n_);
    return matrix_.data();
  }

  /// Takes the gradient g = S'W d, which it overwrites.
  void prepare(Lanes* gradient, const InverseRootRule& rule) {
    reduce();
    factorize(rule);
    for (std::size_t i = n_; i-- > 2;) reflect<1>(i, gradient);
    std::fill_n(solution_.data(), n_, splat(0));
    add_solutions<1>(0, gradient, 1, solution_.data());
  }

  /// With A = I + C, replaces each x by A^(-1/2) x, and gives x' A^-1 g of the old one. The entries
  /// of the variables alternate.
  template <std::size_t Count>
  void analyze(Lanes* x, Lanes* increments) {
    for (std::size_t i = n_; i-- > 2;) reflect<Count>(i, x);
    for (std::size_t v = 0; v < Count; ++v) {
      increments[v] = splat(0);
      for (std::size_t j = 0; j < n_; ++j) {
        increments[v] = hn::MulAdd(x[(j * Count) + v], solution_[j], increments[v]);
        work_[j] = splat(0);
      }
      for (std::size_t pole = 1; pole < poles_; pole += together) {
        add_solutions<together>(pole, x + v, Count, work_.data());
      }
      for (std::size_t j = 0; j < n_; ++j) x[(j * Count) + v] = work_[j];
    }
    for (std::size_t i = 2; i < n_; ++i) reflect<Count>(i, x);
  }

 private:
  Lanes* row(std::size_t i) { return matrix_.data() + (i * (i + 1) / 2); }

  // Householder's method from the last row up. Row i keeps the normal of its reflection.
  void reduce() {
    for (std::size_t i = n_; i-- > 2;) {
      Lanes* HWY_RESTRICT v = row(i);
      Lanes square = splat(0);
      for (std::size_t j = 0; j < i; ++j) square = hn::MulAdd(v[j], v[j], square);
      const Lanes norm = hn::CopySign(hn::Sqrt(square), v[i - 1]);
      v[i - 1] = v[i - 1] + norm;
      below_[i] = hn::Neg(norm);
      scales_[i] = hn::IfThenElseZero(square > splat(1e-280), splat(1) / (norm * v[i - 1]));

      Lanes* HWY_RESTRICT w = work_.data();
      multiply_leading(i, v, w);
      Lanes along = splat(0);
      for (std::size_t j = 0; j < i; ++j) {
        w[j] = w[j] * scales_[i];
        along = hn::MulAdd(w[j], v[j], along);
      }
      along = along * scales_[i] * splat(0.5);
      for (std::size_t j = 0; j < i; ++j) w[j] = hn::NegMulAdd(along, v[j], w[j]);
      subtract_outer_products(i, v, w);
    }
    below_[0] = splat(0);
    below_[1] = row(1)[0];
  }

  // w = C v for the leading rows and columns. Two rows at a time share the loads of v and w.
  HWY_INLINE void multiply_leading(std::size_t size, const Lanes* HWY_RESTRICT v,
                                   Lanes* HWY_RESTRICT w) {
    if (size % 2 == 1) w[0] = row(0)[0] * v[0];
    for (std::size_t i = size % 2; i < size; i += 2) {
      const Lanes* HWY_RESTRICT upper = row(i);
      const Lanes* HWY_RESTRICT lower = row(i + 1);
      Lanes first = hn::MulAdd(upper[i], v[i], lower[i] * v[i + 1]);
      Lanes second = hn::MulAdd(lower[i], v[i], lower[i + 1] * v[i + 1]);
      for (std::size_t j = 0; j < i; ++j) {
        first = hn::MulAdd(upper[j], v[j], first);
        second = hn::MulAdd(lower[j], v[j], second);
        w[j] = hn::MulAdd(upper[j], v[i], hn::MulAdd(lower[j], v[i + 1], w[j]));
      }
      w[i] = first;
      w[i + 1] = second;
    }
  }

  // C -= v w' + w v' for the leading rows and columns.
  HWY_INLINE void subtract_outer_products(std::size_t size, const Lanes* HWY_RESTRICT v,
                                          const Lanes* HWY_RESTRICT w) {
    for (std::size_t i = 0; i < size; ++i) {
      Lanes* HWY_RESTRICT entries = row(i);
      const Lanes own_v = v[i];
      const Lanes own_w = w[i];
      for (std::size_t j = 0; j <= i; ++j) {
        entries[j] = hn::NegMulAdd(own_v, w[j], hn::NegMulAdd(own_w, v[j], entries[j]));
      }
    }
  }

  // L D L' of shift + T: first for the shift 1 of A itself, then for the rule's poles, which are
  // filled up with ones of weight 0.
  void factorize(const InverseRootRule& rule) {
    poles_ = 1 + ((rule.poles.size() + together - 1) / together * together);
    factors_.grow(2 * n_ * poles_);
    forward_.grow(together * std::max(n_, poles_));
    Lanes* inverse = forward_.data();
    std::fill_n(inverse, poles_, splat(0));
    for (std::size_t j = 0; j < n_; ++j) {
      for (std::size_t k = 0; k < poles_; ++k) {
        const bool real = k > 0 && k <= rule.poles.size();
        const InverseRootRule::Pole pole =
            real ? rule.poles[k - 1] : InverseRootRule::Pole{1, k == 0 ? 1.0 : 0.0};
        const Lanes multiplier = below_[j] * inverse[k];
        inverse[k] = splat(1) / hn::NegMulAdd(multiplier, below_[j], row(j)[j] + splat(pole.shift));
        factors_[2 * ((k * n_) + j)] = multiplier;
        factors_[(2 * ((k * n_) + j)) + 1] = splat(pole.weight) * inverse[k];
      }
    }
  }

  template <std::size_t Count>
  HWY_INLINE void reflect(std::size_t i, Lanes* HWY_RESTRICT x) {
    const Lanes* HWY_RESTRICT v = row(i);
    std::array<Lanes, Count> even;
    std::array<Lanes, Count> odd;
    for (std::size_t k = 0; k < Count; ++k) {
      even[k] = i % 2 == 1 ? v[0] * x[k] : splat(0);
      odd[k] = splat(0);
    }
    for (std::size_t j = i % 2; j < i; j += 2) {
      for (std::size_t k = 0; k < Count; ++k) {
        even[k] = hn::MulAdd(v[j], x[(j * Count) + k], even[k]);
        odd[k] = hn::MulAdd(v[j + 1], x[((j + 1) * Count) + k], odd[k]);
      }
    }
    for (std::size_t k = 0; k < Count; ++k) even[k] = scales_[i] * (even[k] + odd[k]);
    for (std::size_t j = 0; j < i; ++j) {
      for (std::size_t k = 0; k < Count; ++k) {
        x[(j * Count) + k] = hn::NegMulAdd(even[k], v[j], x[(j * Count) + k]);
      }
    }
  }

  // sum += weight (shift + T)^-1 x, for some poles from the first on.
  template <std::size_t Count>
  HWY_INLINE void add_solutions(std::size_t first, const Lanes* HWY_RESTRICT x, std::size_t stride,
                                Lanes* HWY_RESTRICT sum) {
    const std::size_t n = n_;
    const Lanes* HWY_RESTRICT factors = factors_.data() + (2 * first * n);
    Lanes* HWY_RESTRICT scaled = forward_.data();
    std::array<Lanes, Count> carried;
    for (Lanes& one : carried) one = splat(0);
    for (std::size_t j = 0; j < n; ++j) {
      for (std::size_t k = 0; k < Count; ++k) {
        carried[k] = hn::NegMulAdd(factors[2 * ((k * n) + j)], carried[k], x[j * stride]);
        scaled[(j * Count) + k] = carried[k] * factors[(2 * ((k * n) + j)) + 1];
      }
    }
    for (std::size_t j = n; j-- > 0;) {
      Lanes total = sum[j];
      for (std::size_t k = 0; k < Count; ++k) {
        carried[k] = j + 1 < n ? hn::NegMulAdd(factors[2 * ((k * n) + j + 1)], carried[k],
                                               scaled[(j * Count) + k])
                               : scaled[(j * Count) + k];
        total = total + carried[k];
      }
      sum[j] = total;
    }
  }

  std::size_t n_ = 0;
  std::size_t poles_ = 0;
  LaneBuffer matrix_;  // Its diagonal becomes that of T.
  LaneBuffer below_;   // T's entries beside the diagonal, each in its row.
  LaneBuffer scales_;
  LaneBuffer factors_;   // For each pole and row: L's entry, and the weight over D's.
  LaneBuffer solution_;  // (I + T)^-1 Q' g.
  LaneBuffer forward_;
  LaneBuffer work_;
};

}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
