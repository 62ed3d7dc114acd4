#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace dasim {

// Lorenz's models with two scales. `slopes` writes dx/dt for any kind of number: a double, a Dual,
// or a vector that holds one number for each of several members. It may use `work_size` more.

/// Indices round a ring, for shifts of at most its size.
struct RingIndex {
  std::ptrdiff_t size;

  [[nodiscard]] std::ptrdiff_t operator()(std::ptrdiff_t i) const {
    if (i < 0) return i + size;
    return i < size ? i : i - size;
  }
};

/// Lorenz (1996): slow variables U, each of which drives some fast V. The truncated form has no V,
/// and subtracts a polynomial in U in their place (Wilks 2005).
struct TwoScaleEquations {
  std::ptrdiff_t slow;
  std::ptrdiff_t fast_per_slow;  ///< 0 in the truncated form.
  double forcing;
  double exchange;   ///< h c / b.
  double advection;  ///< c b.
  double damping;    ///< c.
  std::vector<double> closure;

  [[nodiscard]] std::size_t size() const {
    return static_cast<std::size_t>(slow * (1 + fast_per_slow));
  }
  static std::size_t work_size() { return 0; }

  template <typename Number>
  void slopes(const Number* u, Number* f, Number* /*work*/) const {
    const RingIndex ring{slow};
    const RingIndex fast{slow * fast_per_slow};
    const Number* v = u + slow;
    for (std::ptrdiff_t k = 0; k < slow; ++k) {
      Number drag{};
      for (std::ptrdiff_t j = k * fast_per_slow; j < (k + 1) * fast_per_slow; ++j) {
        f[slow + j] = advection * (v[fast(j - 1)] - v[fast(j + 2)]) * v[fast(j + 1)] -
                      damping * v[j] + exchange * u[k];
        drag = drag + exchange * v[j];
      }
      for (std::size_t power = closure.size(); power-- > 0;) drag = drag * u[k] + closure[power];
      f[k] = (u[ring(k + 1)] - u[ring(k - 2)]) * u[ring(k - 1)] - u[k] + forcing - drag;
    }
  }

  void adjoint(const double* u, const double* d, double* f) const;
  /// Runge-Kutta steps on states that lie one after another, several at once.
  void advance(std::span<double> states, double dt, std::size_t steps) const;
};

/// Lorenz (2005), model III: Z splits into a smooth X and the rest Y. With a filter radius of 1, Y
/// is 0 and this is model II.
struct Lorenz05Equations {
  std::ptrdiff_t points;
  std::ptrdiff_t smoothing;    ///< K.
  std::vector<double> filter;  ///< The weights of X by distance. Empty in model II.
  double b;
  double c;
  double forcing;

  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(points); }
  [[nodiscard]] std::size_t work_size() const { return 3 * size(); }

  /// The running mean over K points, which for an even K are K + 1 with halved ends.
  template <typename Number>
  void smooth(const Number* x, Number* mean) const {
    const RingIndex ring{points};
    const std::ptrdiff_t half = smoothing / 2;
    const double share = 1 / static_cast<double>(smoothing);
    const double surplus = smoothing % 2 == 0 ? 0.5 : 0;
    Number sum{};
    for (std::ptrdiff_t j = -half; j < half; ++j) sum = sum + x[ring(j)];
    for (std::ptrdiff_t i = 0; i < points; ++i) {
      const Number first = x[ring(i - half)];
      const Number last = x[ring(i + half)];
      mean[i] = share * (sum + (last - surplus * (first + last)));
      sum = sum + (last - first);
    }
  }

  template <typename Number>
  void large_scales(const Number* z, Number* x) const {
    const RingIndex ring{points};
    for (std::ptrdiff_t i = 0; i < points; ++i) x[i] = filter.empty() ? z[i] : filter[0] * z[i];
    for (std::ptrdiff_t j = 1; j < std::ssize(filter); ++j) {
      const double weight = filter[static_cast<std::size_t>(j)];
      for (std::ptrdiff_t i = 0; i < points; ++i) {
        x[i] = x[i] + weight * (z[ring(i - j)] + z[ring(i + j)]);
      }
    }
  }

  /// With W the running mean of X, and Q = b^2 Y + c X:
  ///   dZ_i/dt = mean of (W_(i-K) X_(i+K)) - W_(i-2K) W_(i-K) + Y_(i-1) Q_(i+1) - Y_(i-2) Q_(i-1) -
  ///   X_i - b Y_i + F.
  template <typename Number>
  void slopes(const Number* z, Number* f, Number* work) const {
    const RingIndex ring{points};
    Number* x = work;
    Number* w = x + points;
    Number* y = w + points;
    large_scales(z, x);
    smooth(x, w);
    for (std::ptrdiff_t i = 0; i < points; ++i) {
      y[i] = w[ring(i - smoothing)] * x[ring(i + smoothing)];
    }
    smooth(y, f);
    for (std::ptrdiff_t i = 0; i < points; ++i) {
      f[i] = f[i] - w[ring(i - (2 * smoothing))] * w[ring(i - smoothing)] - x[i] + forcing;
    }
    if (filter.empty()) return;
    Number* q = w;
    for (std::ptrdiff_t i = 0; i < points; ++i) {
      y[i] = z[i] - x[i];
      q[i] = (b * b) * y[i] + c * x[i];
    }
    for (std::ptrdiff_t i = 0; i < points; ++i) {
      f[i] = f[i] + (y[ring(i - 1)] * q[ring(i + 1)] - y[ring(i - 2)] * q[ring(i - 1)] - b * y[i]);
    }
  }

  void adjoint(const double* z, const double* d, double* f) const;
  void advance(std::span<double> states, double dt, std::size_t steps) const;
};

}  // namespace dasim
