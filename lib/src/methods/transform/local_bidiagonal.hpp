// Included once per instruction set; see lanes.hpp.
#if defined(DASIM_LOCAL_BIDIAGONAL_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef DASIM_LOCAL_BIDIAGONAL_HPP
#undef DASIM_LOCAL_BIDIAGONAL_HPP
#else
#define DASIM_LOCAL_BIDIAGONAL_HPP
#endif

#include <hwy/highway.h>

#include <algorithm>

#include "methods/transform/inverse_root_rule.hpp"
#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {

/// The analysis of one variable per lane, for any size of M = W^(1/2) S. Reflections give M = U B
/// V' with an upper bidiagonal B (Golub and Kahan 1965), so M'M is never formed and no digit is
/// lost.
class LocalBidiagonal {
 public:
  /// Room for p rows of N + 1 entries: those of M, then W^(1/2) d.
  Lanes* rows(std::size_t observations, std::size_t members) {
    p_ = observations;
    n_ = members;
    size_ = std::min(p_ + 1, n_);
    matrix_.grow(p_ * (n_ + 1));
    for (LaneBuffer* buffer : {&diagonal_, &above_, &scales_, &first_, &second_, &sum_}) {
      buffer->grow(n_);
    }
    return matrix_.data();
  }

  /// Once the rows are written.
  void prepare() { reduce(); }

  /// With A = I + M'M, replaces x by A^(-1/2) x, and returns x' A^-1 M' W^(1/2) d of the old x.
  Lanes analyze(Lanes* x, const InverseRootRule& rule) {
    const std::size_t turns = std::min(p_, n_ - 1);
    for (std::size_t j = 0; j < turns; ++j) {
      reflect(&at(j, j + 1), scales_[j], x + j + 1, 1, n_ - j - 1);
    }
    const Lanes increment = project_on_solution(x);
    std::fill_n(sum_.data(), size_, splat(0));
    for (const InverseRootRule::Pole& pole : rule.poles) add_shifted_solution(x, pole);
    std::copy_n(sum_.data(), size_, x);
    for (std::size_t j = turns; j-- > 0;) {
      reflect(&at(j, j + 1), scales_[j], x + j + 1, 1, n_ - j - 1);
    }
    return increment;
  }

 private:
  Lanes& at(std::size_t row, std::size_t column) { return matrix_[(row * (n_ + 1)) + column]; }

  static HWY_INLINE Lanes dot(const Lanes* a, const Lanes* b, std::size_t stride,
                              std::size_t length) {
    Lanes even = splat(0);
    Lanes odd = splat(0);
    std::size_t i = 0;
    for (; i + 1 < length; i += 2) {
      even = hn::MulAdd(a[i * stride], b[i * stride], even);
      odd = hn::MulAdd(a[(i + 1) * stride], b[(i + 1) * stride], odd);
    }
    return i < length ? hn::MulAdd(a[i * stride], b[i * stride], even + odd) : even + odd;
  }

  // target -= scale v (v . target).
  static HWY_INLINE void reflect(const Lanes* v, Lanes scale, Lanes* target, std::size_t stride,
                                 std::size_t length) {
    const Lanes amount = scale * dot(v, target, stride, length);
    for (std::size_t i = 0; i < length; ++i) {
      target[i * stride] = hn::NegMulAdd(amount, v[i * stride], target[i * stride]);
    }
  }

  // Turns v into the normal of the Householder reflection that maps v onto the first axis. Returns
  // the coordinate of v's image on that axis.
  static HWY_INLINE Lanes make_reflection(Lanes* v, std::size_t stride, std::size_t length,
                                          Lanes& scale) {
    const Lanes square = dot(v, v, stride, length);
    const Lanes norm = hn::CopySign(hn::Sqrt(square), v[0]);
    v[0] = v[0] + norm;
    scale = hn::IfThenElseZero(square > splat(1e-280), splat(1) / (norm * v[0]));
    return hn::Neg(norm);
  }

  // Bidiagonalizes M. The rows keep V's reflections, and the last column becomes U' W^(1/2) d.
  void reduce() {
    std::fill_n(diagonal_.data(), size_, splat(0));
    std::fill_n(above_.data(), size_, splat(0));
    for (std::size_t j = 0; j < std::min(p_, n_); ++j) {
      Lanes scale = splat(0);
      diagonal_[j] = make_reflection(&at(j, j), n_ + 1, p_ - j, scale);
      for (std::size_t k = j + 1; k <= n_; ++k) {
        reflect(&at(j, j), scale, &at(j, k), n_ + 1, p_ - j);
      }
      if (j + 1 == n_) break;
      above_[j] = make_reflection(&at(j, j + 1), 1, n_ - j - 1, scales_[j]);
      for (std::size_t k = j + 1; k < p_; ++k) {
        reflect(&at(j, j + 1), scales_[j], &at(k, j + 1), 1, n_ - j - 1);
      }
    }
  }

  // x . w for the w that minimizes |B w - b|^2 + |w|^2, by the rotations of Elden (1977).
  Lanes project_on_solution(const Lanes* x) {
    Lanes damping = splat(1);
    Lanes carried = splat(0);
    for (std::size_t j = 0; j < size_; ++j) {
      const Lanes b = j < p_ ? at(j, n_) : splat(0);
      const Lanes inverse =
          splat(1) / hn::Sqrt(hn::MulAdd(diagonal_[j], diagonal_[j], damping * damping));
      const Lanes cosine = diagonal_[j] * inverse;
      const Lanes sine = damping * inverse;
      first_[j] = (cosine * b + sine * carried) * inverse;
      second_[j] = cosine * above_[j] * inverse;
      const Lanes fill = sine * above_[j];
      damping = hn::Sqrt(hn::MulAdd(fill, fill, splat(1)));
      carried = fill * (sine * b - cosine * carried) / damping;
    }
    Lanes w = splat(0);
    Lanes product = splat(0);
    for (std::size_t j = size_; j-- > 0;) {
      w = hn::NegMulAdd(second_[j], w, first_[j]);
      product = hn::MulAdd(w, x[j], product);
    }
    return product;
  }

  // Adds weight (shift + B'B)^-1 x to the sum. The L D L' factors are formed without cancellation.
  void add_shifted_solution(const Lanes* x, InverseRootRule::Pole pole) {
    Lanes excess = splat(pole.shift);
    Lanes carried = splat(0);
    for (std::size_t j = 0; j < size_; ++j) {
      const Lanes inverse = splat(1) / hn::MulAdd(diagonal_[j], diagonal_[j], excess);
      const Lanes z = x[j] - carried;
      first_[j] = z * inverse;
      second_[j] = diagonal_[j] * above_[j] * inverse;
      carried = second_[j] * z;
      excess = hn::MulAdd(above_[j] * above_[j] * excess, inverse, splat(pole.shift));
    }
    Lanes y = splat(0);
    for (std::size_t j = size_; j-- > 0;) {
      y = hn::NegMulAdd(second_[j], y, first_[j]);
      sum_[j] = hn::MulAdd(splat(pole.weight), y, sum_[j]);
    }
  }

  std::size_t p_ = 0;
  std::size_t n_ = 0;
  std::size_t size_ = 0;  // The order of B, which is filled up with zeros to a square.
  LaneBuffer matrix_;
  LaneBuffer diagonal_;
  LaneBuffer above_;
  LaneBuffer scales_;  // The scale of each reflection of V.
  LaneBuffer first_;
  LaneBuffer second_;
  LaneBuffer sum_;
};

}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
