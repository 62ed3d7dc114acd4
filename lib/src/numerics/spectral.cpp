#include "numerics/spectral.hpp"

#include <fftw3.h>

#include <algorithm>
#include <mutex>
#include <numbers>

#include "numerics/block_weights.hpp"
#include "numerics/kernels/spectra.hpp"
#include "numerics/spans.hpp"

namespace dasim {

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

namespace {

using Complex = std::complex<double>;

// FFTW can run plans on several threads, but making or destroying one needs this lock.
std::mutex& planner_mutex() {
  static std::mutex mutex;
  return mutex;
}

arma::vec split(arma::cx_vec modes) {
  modes.resize(blocks_for(modes.n_elem) * block_size);
  return arma::join_cols(arma::real(modes), arma::imag(modes));
}

void scale(arma::vec& result, const arma::vec& weights, const arma::vec& x) {
  multiply_spectra(span_of(weights), x.memptr(), result.memptr());
}

void add(arma::vec& result, const arma::vec& base, const arma::vec& weights, const arma::vec& x) {
  multiply_add_spectra(base.memptr(), span_of(weights), x.memptr(), result.memptr());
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

SpectralTables tables_of(const SpectralEquation& equation, const arma::cx_mat& weights) {
  using Floats = arma::conv_to<std::vector<float>>;
  const std::size_t size = equation.size;
  SpectralTables tables{size, static_cast<float>(equation.quadratic), Floats::from(equation.drift),
                        Floats::from(equation.growth)};
  for (std::size_t k = 0; k < size; ++k) {
    tables.roots.emplace_back(std::polar(
        1.0, -2 * std::numbers::pi * static_cast<double>(k) / static_cast<double>(size)));
  }
  std::vector<SpectralMode> modes((size / 2) + 1);
  for (std::size_t k = 1; k < size / 2; ++k) {
    modes[k].slot = (modes[k / 2].slot / 2) + (k % 2 * size / 4);
  }
  for (arma::uword k = 0; k < weights.n_rows; ++k) {
    modes[k].kept = true;
    modes[k].wavenumber = static_cast<float>(equation.wavenumbers(k));
    for (arma::uword i = 0; i < weights.n_cols; ++i) {
      modes[k].weights.at(i) = std::complex<float>(weights(k, i));
    }
  }
  for (std::size_t k = 0; 4 * k <= size; ++k) {
    tables.pairs.push_back({tables.roots[k], modes[k], modes[(size / 2) - k]});
  }
  std::ranges::sort(tables.pairs, {}, [](const ModePair& pair) { return pair.low.slot; });
  return tables;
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
        nb(v),
        spare(v) {}

  FftwArray<double> grid;
  FftwArray<Complex> spectrum;
  FftwArray<Complex> terms;
  arma::vec v;
  arma::vec a;
  arma::vec b;
  arma::vec nv;
  arma::vec na;
  arma::vec nb;
  arma::vec spare;
};

// Plans use FFTW_ESTIMATE, since a plan chosen by timing would round differently from run to run.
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
      derivative_(split(arma::cx_vec(0 * equation_.wavenumbers, equation_.wavenumbers))) {
  const arma::cx_mat weights =
      arma::join_rows(arma::exp(dt * equation_.symbol), arma::exp(dt / 2 * equation_.symbol),
                      step_weights(equation_.symbol, dt));
  for (arma::uword i = 0; i < weights_.size(); ++i) {
    weights_.at(i) = split(weights.col(i));
    conjugates_.at(i) = split(arma::conj(weights.col(i)));
  }
  equation_.drift.resize(equation_.size);
  equation_.growth.resize(equation_.size);
  if (equation_.single_precision) single_ = tables_of(equation_, weights);
  equation_.wavenumbers.resize(derivative_.n_elem / 2);
}

SpectralStepper::~SpectralStepper() = default;

// terms(k, result, work) turns grid values into explicit terms. k counts the stages of all steps.
template <typename Terms>
void SpectralStepper::march(arma::mat& columns, std::size_t steps, const Terms& terms) const {
  Workspace work(equation_.size, derivative_.n_elem);
  for (arma::uword j = 0; j < columns.n_cols; ++j) {
    from_grid(columns.colptr(j), work.v, work);
    std::size_t stage = 0;
    for (std::size_t i = 0; i < steps; ++i) {
      step(work, [&](const arma::vec& v, arma::vec& result) {
        to_grid(v, work);
        terms(stage++, result, work);
      });
    }
    to_grid(work.v, work);
    std::copy_n(work.grid.data(), equation_.size, columns.colptr(j));
  }
}

template <typename Terms>
void SpectralStepper::step(Workspace& work, const Terms& terms) const {
  const auto& [whole, half, q, f1, f2, f3] = weights_;
  terms(work.v, work.nv);
  scale(work.b, half, work.v);
  add(work.a, work.b, q, work.nv);
  terms(work.a, work.na);
  add(work.b, work.b, q, work.na);
  terms(work.b, work.nb);
  work.b = 2 * work.nb - work.nv;
  scale(work.a, half, work.a);
  add(work.a, work.a, q, work.b);
  work.na += work.nb;
  terms(work.a, work.nb);
  scale(work.v, whole, work.v);
  add(work.v, work.v, f1, work.nv);
  add(work.v, work.v, f2, work.na);
  add(work.v, work.v, f3, work.nb);
}

// The statements of the step in reverse order, each transposed. The stages' states are v, a, b and
// c.
void SpectralStepper::step_adjoint(const double* record, Workspace& work) const {
  const auto& [whole, half, q, f1, f2, f3] = conjugates_;
  const auto back = [&](std::size_t stage, const arma::vec& of_terms, arma::vec& of_state) {
    transposed_terms(record + (stage * equation_.size), of_terms, of_state, work);
  };
  scale(work.nb, f3, work.v);
  back(3, work.nb, work.b);
  scale(work.a, half, work.b);
  scale(work.nv, q, work.b);
  scale(work.na, f2, work.v);
  work.nb = work.na + 2 * work.nv;
  back(2, work.nb, work.b);
  add(work.na, work.na, q, work.b);
  back(1, work.na, work.nb);
  work.a += work.nb;
  work.nv = -work.nv;
  add(work.nv, work.nv, f1, work.v);
  add(work.nv, work.nv, q, work.a);
  back(0, work.nv, work.nb);
  work.a += work.b;
  add(work.nb, work.nb, half, work.a);
  add(work.v, work.nb, whole, work.v);
}

void SpectralStepper::advance(arma::mat& states, std::size_t steps) const {
  if (equation_.single_precision) {
    advance_spectral_members(single_, span_of(states), steps);
    return;
  }
  march(states, steps, [&](std::size_t /*stage*/, arma::vec& result, Workspace& work) {
    explicit_terms(equation_.quadratic, equation_.drift.memptr(), result, work);
  });
}

void SpectralStepper::advance_recording(arma::vec& state, arma::mat& record) const {
  march(state, record.n_cols, [&](std::size_t stage, arma::vec& result, Workspace& work) {
    std::ranges::transform(
        equation_.drift, std::span(work.grid.data(), equation_.size),
        &record(stage * equation_.size),
        [twice = 2 * equation_.quadratic](double p, double u) { return (twice * u) + p; });
    explicit_terms(equation_.quadratic, equation_.drift.memptr(), result, work);
  });
}

void SpectralStepper::advance_tangent(const arma::mat& record, arma::mat& directions) const {
  march(directions, record.n_cols, [&](std::size_t stage, arma::vec& result, Workspace& work) {
    explicit_terms(0, &record(stage * equation_.size), result, work);
  });
}

void SpectralStepper::advance_adjoint(const arma::mat& record, arma::vec& sensitivity) const {
  Workspace work(equation_.size, derivative_.n_elem);
  from_grid(sensitivity.memptr(), work.v, work);
  for (arma::uword i = record.n_cols; i-- > 0;) step_adjoint(record.colptr(i), work);
  to_grid(work.v, work);
  std::copy_n(work.grid.data(), equation_.size, sensitivity.memptr());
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
void SpectralStepper::explicit_terms(double quadratic, const double* drift, arma::vec& result,
                                     Workspace& work) const {
  flux_and_growth({work.grid.data(), equation_.size}, quadratic, drift, equation_.growth.memptr(),
                  work.terms.data());
  transform_terms(result, work);
}

// The transpose of d/dx (slope u) + s u is -slope du/dx + s u, which has no flux.
void SpectralStepper::transposed_terms(const double* slope, const arma::vec& v, arma::vec& result,
                                       Workspace& work) const {
  const double* u = work.grid.data();
  Complex* terms = work.terms.data();
  to_grid(v, work);
  for (std::size_t i = 0; i < equation_.size; ++i) terms[i] = {0, equation_.growth[i] * u[i]};
  scale(work.spare, derivative_, v);
  to_grid(work.spare, work);
  for (std::size_t i = 0; i < equation_.size; ++i) {
    terms[i].imag(terms[i].imag() - (slope[i] * u[i]));
  }
  transform_terms(result, work);
}

void SpectralStepper::transform_terms(arma::vec& result, Workspace& work) const {
  const std::size_t n = equation_.size;
  fftw_execute_dft(plans_->forward, work.terms.pairs(), work.spectrum.pairs());
  work.spectrum.data()[n] = work.spectrum.data()[0];
  flux_derivative_plus_growth({work.spectrum.data(), n + 1}, span_of(equation_.wavenumbers),
                              result.memptr());
}

}  // namespace dasim
