#include "models/gyre/gyre_kernel.hpp"

#include <algorithm>
#include <array>

#include "numerics/kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

// Solves (laplacian - F) psi = q exactly: by sines along y, and by elimination along x.
class GyreSolver {
 public:
  explicit GyreSolver(const Gyre& gyre)
      : gyre_(&gyre), side_(gyre.intervals + 1), terms_(2 * gyre.intervals) {}

  void solve(const double* q, double* psi) {
    const auto m = static_cast<double>(gyre_->intervals);
    transform(q, psi, -2 / (m * m * m));
    for (std::size_t mode = 1; mode < gyre_->intervals; mode += modes_together) {
      eliminate(psi, mode);
    }
    transform(psi, psi, 1);
  }

 private:
  static constexpr std::size_t modes_together = 8;

  // Each column's sums of x_j sin(pi j k / m), times the factor. Two columns, half a side apart,
  // make one complex sequence. Its Fourier transform of length m gives the even sums, and the steps
  // between the odd ones, if it holds sin(pi j / m) (x_j + x_(m-j)) + (x_j - x_(m-j)) / 2.
  void transform(const double* from, double* to, double factor) {
    const std::size_t m = gyre_->intervals;
    const std::size_t side = side_;
    Lanes* const z = terms_.data();
    for (std::size_t i = 0; i < m / 2; i += lane_count) {
      for (std::size_t j = 0; j < m; ++j) {
        const Lanes of_sum = splat(gyre_->sines[j] * factor / 2);
        Lanes* const term = z + (2 * gyre_->reversed[j]);
        for (std::size_t part = 0; part < 2; ++part) {
          const Lanes own = load(from + (j * side) + i + (part * m / 2));
          const Lanes mirrored = load(from + ((m - j) * side) + i + (part * m / 2));
          term[part] = of_sum * (own + mirrored) + splat(factor / 4) * (own - mirrored);
        }
      }
      fourier(z);
      Lanes first_odd = z[0];
      Lanes second_odd = z[1];
      for (std::size_t k = 0; k < m / 2; ++k) {
        double* const row = to + (2 * k * side) + i;
        if (k > 0) {
          const Lanes* own = z + (2 * k);
          const Lanes* mirrored = z + (2 * (m - k));
          store(mirrored[1] - own[1], row);
          store(own[0] - mirrored[0], row + (m / 2));
          first_odd += own[0] + mirrored[0];
          second_odd += own[1] + mirrored[1];
        }
        store(first_odd, row + side);
        store(second_odd, row + side + (m / 2));
      }
    }
    // The wall's column shared its rounding with the middle one.
    for (std::size_t j = 0; j < m; ++j) to[j * side] = 0;
  }

  // Cooley and Tukey (1965), on terms in bit-reversed order.
  void fourier(Lanes* z) const {
    const std::size_t m = gyre_->intervals;
    for (std::size_t half = 1; half < m; half *= 2) {
      for (std::size_t k = 0; k < half; ++k) {
        const Lanes cosine = splat(gyre_->cosines[k * (m / half)]);
        const Lanes sine = splat(gyre_->sines[k * (m / half)]);
        for (Lanes* a = z + (2 * k); a < z + (2 * m); a += 4 * half) {
          Lanes* const b = a + (2 * half);
          const Lanes real = cosine * b[0] + sine * b[1];
          const Lanes imaginary = cosine * b[1] - sine * b[0];
          const std::array<Lanes, 2> own = {a[0], a[1]};
          a[0] = own[0] + real;
          a[1] = own[1] + imaginary;
          b[0] = own[0] - real;
          b[1] = own[1] - imaginary;
        }
      }
    }
  }

  // Several modes take turns, since each step must wait for the one before it. The last group
  // reaches the wall's row, which stays 0.
  void eliminate(double* HWY_RESTRICT psi, std::size_t first_mode) const {
    const std::size_t side = side_;
    const double* HWY_RESTRICT pivots = gyre_->pivots.data() + (first_mode * side);
    psi += first_mode * side;
    std::array<double, modes_together> last{};
    for (std::size_t i = 1; i + 1 < side; ++i) {
      for (std::size_t k = 0; k < modes_together; ++k) {
        psi[(k * side) + i] = last[k] = (psi[(k * side) + i] + last[k]) * pivots[(k * side) + i];
      }
    }
    for (std::size_t i = side - 3; i > 0; --i) {
      for (std::size_t k = 0; k < modes_together; ++k) {
        psi[(k * side) + i] = last[k] = psi[(k * side) + i] + (last[k] * pivots[(k * side) + i]);
      }
    }
  }

  const Gyre* gyre_;
  std::size_t side_;
  LaneBuffer terms_;  // Real and imaginary parts in turn.
};

// The loops along a row are plain, and the compiler vectorizes them.
class GyreStepper {
 public:
  explicit GyreStepper(const Gyre& gyre)
      : gyre_(&gyre),
        side_(static_cast<std::ptrdiff_t>(gyre.intervals) + 1),
        solver_(gyre),
        q_(gyre.pivots.size()),
        at_(q_),
        sum_(q_),
        smooth_(q_),
        slope_(q_) {}

  void step(double* psi, double dt) {
    clear_walls(psi);
    const double froude = gyre_->froude;
    for_inner_points(q_.data(), [=, this](std::ptrdiff_t i)
                                    HWY_ATTR { return laplacian(psi + i) - (froude * psi[i]); });
    const double* q = q_.data();
    const double* slope = slope_.data();
    for (std::size_t stage = 0; stage < 4; ++stage) {
      find_slope(psi, stage == 0 ? q : at_.data());
      const double* so_far = stage == 0 ? q : sum_.data();
      const double share = stage == 0 || stage == 3 ? dt / 6 : dt / 3;
      const double reach = stage == 2 ? dt : dt / 2;
      for (std::size_t i = 0; i < q_.size(); ++i) sum_[i] = so_far[i] + (share * slope[i]);
      for (std::size_t i = 0; i < q_.size() && stage < 3; ++i) at_[i] = q[i] + (reach * slope[i]);
      solver_.solve(stage == 3 ? sum_.data() : at_.data(), psi);
    }
  }

 private:
  template <typename Formula>
  HWY_INLINE void for_inner_points(double* HWY_RESTRICT result, const Formula& formula) const {
    const std::ptrdiff_t side = side_;
    for (std::ptrdiff_t row = side; row < side * (side - 1); row += side) {
      for (std::ptrdiff_t i = row + 1; i < row + side - 1; ++i) result[i] = formula(i);
    }
  }

  [[nodiscard]] HWY_INLINE double laplacian(const double* x) const {
    return per_area_ * (((x[-1] + x[1]) + (x[-side_] + x[side_])) - 4 * x[0]);
  }

  void clear_walls(double* psi) const {
    for (std::ptrdiff_t i = 0; i < side_; ++i) {
      psi[i] = psi[(side_ * (side_ - 1)) + i] = psi[i * side_] = psi[(i * side_) + side_ - 1] = 0;
    }
  }

  // dq/dt = -psi_x - rossby J(psi, q) - friction laplacian^3 psi + wind, with the Jacobian of
  // Arakawa (1966).
  void find_slope(const double* psi, const double* q) {
    const double froude = gyre_->froude;
    for_inner_points(smooth_.data(), [=, this](std::ptrdiff_t i) HWY_ATTR {
      return laplacian(q + i) + (froude * (q[i] + froude * psi[i]));
    });
    const std::ptrdiff_t n = side_;
    const double of_drift = static_cast<double>(n - 1) / 2;
    const double of_jacobian = gyre_->rossby * per_area_ / 12;
    const double friction = gyre_->friction;
    const double* smooth = smooth_.data();
    const double* wind = gyre_->wind.data();
    for_inner_points(slope_.data(), [=, this](std::ptrdiff_t i) HWY_ATTR {
      const double* p = psi + i;
      const double* z = q + i;
      const double along_x = p[1] - p[-1];
      const double along_y = p[n] - p[-n];
      const double sides =
          (z[n] * (along_x + (p[n + 1] - p[n - 1])) - z[-n] * (along_x + (p[1 - n] - p[-1 - n]))) -
          (z[1] * (along_y + (p[n + 1] - p[1 - n])) - z[-1] * (along_y + (p[n - 1] - p[-1 - n])));
      const double corners = (z[n + 1] * (p[1] - p[n]) - z[-1 - n] * (p[-n] - p[-1])) +
                             (z[n - 1] * (p[n] - p[-1]) - z[1 - n] * (p[1] - p[-n]));
      return (wind[i] - of_drift * along_x) -
             (of_jacobian * (sides + corners) + friction * laplacian(smooth + i));
    });
  }

  const Gyre* gyre_;
  std::ptrdiff_t side_;
  double per_area_ = static_cast<double>((side_ - 1) * (side_ - 1));
  GyreSolver solver_;
  // All are 0 on the walls.
  std::vector<double> q_;
  std::vector<double> at_;
  std::vector<double> sum_;
  std::vector<double> smooth_;
  std::vector<double> slope_;
};

void gyre_steps(const Gyre& gyre, std::span<double> states, double dt, std::size_t steps) {
  GyreStepper stepper(gyre);
  for (std::size_t first = 0; first < states.size(); first += gyre.pivots.size()) {
    for (std::size_t step = 0; step < steps; ++step) stepper.step(&states[first], dt);
  }
}

}  // namespace
}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dasim {

HWY_EXPORT(gyre_steps);

void Gyre::advance(std::span<double> states, double dt, std::size_t steps) const {
  HWY_DYNAMIC_DISPATCH(gyre_steps)(*this, states, dt, steps);
}

}  // namespace dasim
#endif
