#include "numerics/spectral.hpp"

#include <fftw3.h>

#include <algorithm>
#include <mutex>
#include <numbers>

namespace dasim {
namespace {

using Complex = std::complex<double>;

// Without the standard product's care for infinities, which keeps loops from being vectorized.
Complex times(Complex a, Complex b) {
  return {(a.real() * b.real()) - (a.imag() * b.imag()),
          (a.real() * b.imag()) + (a.imag() * b.real())};
}

// Memory with the alignment that FFTW's plans assume.
template <typename Element>
class FftwArray {
 public:
  explicit FftwArray(std::size_t size)
      : data_(static_cast<Element*>(fftw_malloc(size * sizeof(Element))), fftw_free) {
    if (!data_) throw std::bad_alloc();
  }

  [[nodiscard]] Element* data() const { return data_.get(); }
  [[nodiscard]] fftw_complex* pairs() const { return reinterpret_cast<fftw_complex*>(data()); }

 private:
  std::unique_ptr<Element, void (*)(void*)> data_;
};

// Only running a plan is safe on several threads.
std::mutex& planner_mutex() {
  static std::mutex mutex;
  return mutex;
}

}  // namespace

struct SpectralStepper::Workspace {
  Workspace(std::size_t size, std::size_t modes)
      : grid(size),
        spectrum(size),
        terms(size),
        v(modes),
        a(modes),
        b(modes),
        nv(modes),
        na(modes),
        nb(modes) {}

  FftwArray<double> grid;
  FftwArray<Complex> spectrum;
  FftwArray<Complex> terms;
  arma::cx_vec v;
  arma::cx_vec a;
  arma::cx_vec b;
  arma::cx_vec nv;
  arma::cx_vec na;
  arma::cx_vec nb;
};

// Estimated, never measured: a plan chosen by timing would round differently from run to run.
struct SpectralStepper::Plans {
  explicit Plans(std::size_t size) {
    const Workspace sample(size, 1);
    const auto n = static_cast<int>(size);
    const std::scoped_lock lock(planner_mutex());
    forward = fftw_plan_dft_1d(n, sample.terms.pairs(), sample.spectrum.pairs(), FFTW_FORWARD,
                               FFTW_ESTIMATE);
    backward = fftw_plan_dft_c2r_1d(n, sample.spectrum.pairs(), sample.grid.data(), FFTW_ESTIMATE);
  }
  Plans(const Plans&) = delete;
  Plans& operator=(const Plans&) = delete;
  ~Plans() {
    const std::scoped_lock lock(planner_mutex());
    fftw_destroy_plan(forward);
    fftw_destroy_plan(backward);
  }

  fftw_plan forward;
  fftw_plan backward;
};

// The weights cancel badly near z = 0, so each is taken as its mean over a circle round z.
SpectralStepper::SpectralStepper(SpectralEquation equation, double dt)
    : equation_(std::move(equation)),
      plans_(std::make_unique<Plans>(equation_.size)),
      whole_(arma::exp(dt * equation_.symbol)),
      half_(arma::exp(dt / 2 * equation_.symbol)),
      weights_(equation_.symbol.n_elem, 4, arma::fill::zeros) {
  equation_.drift.resize(equation_.size);
  equation_.growth.resize(equation_.size);
  constexpr int contour_points = 32;
  for (arma::uword k = 0; k < weights_.n_rows; ++k) {
    for (int j = 0; j < contour_points; ++j) {
      const Complex z = dt * equation_.symbol(k) +
                        std::polar(1.0, 2 * std::numbers::pi * (j + 0.5) / contour_points);
      const Complex e = std::exp(z);
      const Complex cube = z * z * z;
      weights_.row(k) += dt / contour_points *
                         arma::cx_rowvec{(std::exp(z / 2.0) - 1.0) / z,
                                         (-4.0 - z + e * (4.0 - 3.0 * z + z * z)) / cube,
                                         2.0 * (2.0 + z + e * (z - 2.0)) / cube,
                                         (-4.0 - 3.0 * z - z * z + e * (4.0 - z)) / cube};
    }
  }
}

SpectralStepper::~SpectralStepper() = default;

void SpectralStepper::advance(arma::mat& states, std::size_t steps) const {
  const std::size_t n = equation_.size;
  Workspace work(n, whole_.n_elem);
  for (arma::uword j = 0; j < states.n_cols; ++j) {
    std::copy_n(states.colptr(j), n, work.terms.data());
    fftw_execute_dft(plans_->forward, work.terms.pairs(), work.spectrum.pairs());
    for (arma::uword k = 0; k < work.v.n_elem; ++k) {
      work.v[k] = work.spectrum.data()[k] / static_cast<double>(n);
    }
    for (std::size_t i = 0; i < steps; ++i) step(work);
    to_grid(work.v, work);
    std::copy_n(work.grid.data(), n, states.colptr(j));
  }
}

void SpectralStepper::to_grid(const arma::cx_vec& v, Workspace& work) const {
  Complex* spectrum = work.spectrum.data();
  std::fill(std::ranges::copy(v, spectrum).out, spectrum + (equation_.size / 2) + 1, 0);
  fftw_execute_dft_c2r(plans_->backward, work.spectrum.pairs(), work.grid.data());
}

// The flux and the growth term are both real, so one complex transform Z carries the two:
// F_k = (Z_k + conj Z_-k) / 2 and G_k = (Z_k - conj Z_-k) / 2i.
void SpectralStepper::explicit_terms(const arma::cx_vec& v, arma::cx_vec& result,
                                     Workspace& work) const {
  const std::size_t n = equation_.size;
  to_grid(v, work);
  const double* u = work.grid.data();
  const double* drift = equation_.drift.memptr();
  const double* growth = equation_.growth.memptr();
  const double quadratic = equation_.quadratic;
  Complex* terms = work.terms.data();
  for (std::size_t i = 0; i < n; ++i) {
    terms[i] = {u[i] * (quadratic * u[i] + drift[i]), growth[i] * u[i]};
  }
  fftw_execute_dft(plans_->forward, work.terms.pairs(), work.spectrum.pairs());

  const Complex* z = work.spectrum.data();
  const double* wavenumbers = equation_.wavenumbers.memptr();
  const double scale = 0.5 / static_cast<double>(n);
  Complex* out = result.memptr();
  out[0] = 2 * scale * z[0].imag();
  for (std::size_t k = 1, modes = result.n_elem; k < modes; ++k) {
    const Complex mirror = std::conj(z[n - k]);
    const Complex sum = (wavenumbers[k] * (z[k] + mirror)) - (z[k] - mirror);
    out[k] = {-scale * sum.imag(), scale * sum.real()};
  }
}

void SpectralStepper::step(Workspace& work) const {
  const std::size_t modes = whole_.n_elem;
  const Complex* whole = whole_.memptr();
  const Complex* half = half_.memptr();
  const Complex* q = weights_.colptr(0);
  const Complex* f1 = weights_.colptr(1);
  const Complex* f2 = weights_.colptr(2);
  const Complex* f3 = weights_.colptr(3);
  Complex* v = work.v.memptr();
  Complex* a = work.a.memptr();
  Complex* b = work.b.memptr();
  const Complex* nv = work.nv.memptr();
  const Complex* na = work.na.memptr();
  const Complex* nb = work.nb.memptr();

  explicit_terms(work.v, work.nv, work);
  for (std::size_t k = 0; k < modes; ++k) b[k] = times(half[k], v[k]);
  for (std::size_t k = 0; k < modes; ++k) a[k] = b[k] + times(q[k], nv[k]);
  explicit_terms(work.a, work.na, work);
  for (std::size_t k = 0; k < modes; ++k) b[k] += times(q[k], na[k]);
  explicit_terms(work.b, work.nb, work);
  for (std::size_t k = 0; k < modes; ++k) {
    a[k] = times(half[k], a[k]) + times(q[k], 2.0 * nb[k] - nv[k]);
  }
  for (std::size_t k = 0; k < modes; ++k) {
    v[k] = times(whole[k], v[k]) + times(f1[k], nv[k]) + times(f2[k], na[k] + nb[k]);
  }
  explicit_terms(work.a, work.nb, work);
  for (std::size_t k = 0; k < modes; ++k) v[k] += times(f3[k], nb[k]);
}

}  // namespace dasim
