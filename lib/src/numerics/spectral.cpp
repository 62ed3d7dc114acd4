#include "numerics/spectral.hpp"

#include <fftw3.h>

#include <algorithm>
#include <mutex>
#include <numbers>

#include "numerics/block_weights.hpp"
#include "numerics/kernels/spectra.hpp"
#include "numerics/spans.hpp"

namespace dasim {
namespace {

using Complex = std::complex<double>;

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

arma::vec split(arma::cx_vec modes) {
  modes.resize(blocks_for(modes.n_elem) * block_size);
  return arma::join_cols(arma::real(modes), arma::imag(modes));
}

// Q, f1, 2 f2 and f3 of Kassam and Trefethen (2005), as columns. They cancel badly near z = 0, so
// each is taken as its mean over a circle round z.
arma::cx_mat step_weights(const arma::cx_vec& symbol, double dt) {
  constexpr int contour_points = 32;
  arma::cx_mat weights(symbol.n_elem, 4, arma::fill::zeros);
  for (arma::uword k = 0; k < weights.n_rows; ++k) {
    for (int j = 0; j < contour_points; ++j) {
      const Complex z =
          dt * symbol(k) + std::polar(1.0, 2 * std::numbers::pi * (j + 0.5) / contour_points);
      const Complex e = std::exp(z);
      const Complex cube = z * z * z;
      weights.row(k) += dt / contour_points *
                        arma::cx_rowvec{(std::exp(z / 2.0) - 1.0) / z,
                                        (-4.0 - z + e * (4.0 - 3.0 * z + z * z)) / cube,
                                        2.0 * (2.0 + z + e * (z - 2.0)) / cube,
                                        (-4.0 - 3.0 * z - z * z + e * (4.0 - z)) / cube};
    }
  }
  return weights;
}

}  // namespace

struct SpectralStepper::Workspace {
  Workspace(std::size_t size, std::size_t split_size)
      : grid(size),
        spectrum(size + 1),
        terms(size),
        v(split_size),
        a(v),
        b(v),
        nv(v),
        na(v),
        nb(v) {}

  FftwArray<double> grid;
  FftwArray<Complex> spectrum;
  FftwArray<Complex> terms;
  arma::vec v;
  arma::vec a;
  arma::vec b;
  arma::vec nv;
  arma::vec na;
  arma::vec nb;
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

SpectralStepper::SpectralStepper(SpectralEquation equation, double dt)
    : equation_(std::move(equation)),
      plans_(std::make_unique<Plans>(equation_.size)),
      whole_(split(arma::exp(dt * equation_.symbol))),
      half_(split(arma::exp(dt / 2 * equation_.symbol))) {
  const arma::cx_mat weights = step_weights(equation_.symbol, dt);
  for (arma::uword i = 0; i < weights_.size(); ++i) weights_.at(i) = split(weights.col(i));
  equation_.wavenumbers.resize(whole_.n_elem / 2);
  equation_.drift.resize(equation_.size);
  equation_.growth.resize(equation_.size);
}

SpectralStepper::~SpectralStepper() = default;

void SpectralStepper::advance(arma::mat& states, std::size_t steps) const {
  Workspace work(equation_.size, whole_.n_elem);
  for (arma::uword j = 0; j < states.n_cols; ++j) {
    from_grid(states.colptr(j), work.v, work);
    for (std::size_t i = 0; i < steps; ++i) step(work);
    to_grid(work.v, work);
    std::copy_n(work.grid.data(), equation_.size, states.colptr(j));
  }
}

void SpectralStepper::from_grid(const double* u, arma::vec& v, Workspace& work) const {
  std::copy_n(u, equation_.size, work.terms.data());
  fftw_execute_dft(plans_->forward, work.terms.pairs(), work.spectrum.pairs());
  v = split(arma::cx_vec(work.spectrum.data(), equation_.symbol.n_elem)) /
      static_cast<double>(equation_.size);
}

void SpectralStepper::to_grid(const arma::vec& v, Workspace& work) const {
  Complex* spectrum = work.spectrum.data();
  join_spectrum(span_of(v), spectrum);
  std::fill(spectrum + equation_.symbol.n_elem, spectrum + (equation_.size / 2) + 1, 0);
  fftw_execute_dft_c2r(plans_->backward, work.spectrum.pairs(), work.grid.data());
}

// The flux and the growth term are both real, so one complex transform carries the two.
void SpectralStepper::explicit_terms(const arma::vec& v, arma::vec& result, Workspace& work) const {
  const std::size_t n = equation_.size;
  to_grid(v, work);
  flux_and_growth({work.grid.data(), n}, equation_.quadratic, equation_.drift.memptr(),
                  equation_.growth.memptr(), work.terms.data());
  fftw_execute_dft(plans_->forward, work.terms.pairs(), work.spectrum.pairs());
  work.spectrum.data()[n] = work.spectrum.data()[0];
  flux_derivative_plus_growth({work.spectrum.data(), n + 1}, span_of(equation_.wavenumbers),
                              result.memptr());
}

void SpectralStepper::step(Workspace& work) const {
  const auto& [q, f1, f2, f3] = weights_;
  const auto scale = [](arma::vec& result, const arma::vec& weights, const arma::vec& x) {
    multiply_spectra(span_of(weights), x.memptr(), result.memptr());
  };
  const auto add = [](arma::vec& result, const arma::vec& base, const arma::vec& weights,
                      const arma::vec& x) {
    multiply_add_spectra(base.memptr(), span_of(weights), x.memptr(), result.memptr());
  };
  explicit_terms(work.v, work.nv, work);
  scale(work.b, half_, work.v);
  add(work.a, work.b, q, work.nv);
  explicit_terms(work.a, work.na, work);
  add(work.b, work.b, q, work.na);
  explicit_terms(work.b, work.nb, work);
  work.b = 2 * work.nb - work.nv;
  scale(work.a, half_, work.a);
  add(work.a, work.a, q, work.b);
  work.na += work.nb;
  explicit_terms(work.a, work.nb, work);
  scale(work.v, whole_, work.v);
  add(work.v, work.v, f1, work.nv);
  add(work.v, work.v, f2, work.na);
  add(work.v, work.v, f3, work.nb);
}

}  // namespace dasim
