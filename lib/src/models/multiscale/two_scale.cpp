#include <fmt/format.h>

#include "core/limits.hpp"
#include "models/multiscale/equations.hpp"
#include "models/multiscale/multiscale_model.hpp"
#include "models/registry.hpp"

namespace dasim {

void TwoScaleEquations::adjoint(const double* u, const double* d, double* f) const {
  const RingIndex ring{slow};
  const RingIndex fast{slow * fast_per_slow};
  const double* v = u + slow;
  const double* e = d + slow;
  for (std::ptrdiff_t k = 0; k < slow; ++k) {
    Dual drag;
    for (std::size_t power = closure.size(); power-- > 0;) {
      drag = drag * Dual(u[k], 1) + closure[power];
    }
    f[k] = (d[ring(k - 1)] * u[ring(k - 2)]) - (d[ring(k + 2)] * u[ring(k + 1)]) +
           (d[ring(k + 1)] * (u[ring(k + 2)] - u[ring(k - 1)])) - (d[k] * (1 + drag.slope));
    for (std::ptrdiff_t j = k * fast_per_slow; j < (k + 1) * fast_per_slow; ++j) {
      f[k] += exchange * e[j];
      f[slow + j] =
          (advection * (e[fast(j + 1)] * v[fast(j + 2)] - e[fast(j - 2)] * v[fast(j - 1)] +
                        e[fast(j - 1)] * (v[fast(j - 2)] - v[fast(j + 1)]))) -
          (damping * e[j]) - (exchange * d[k]);
    }
  }
}

namespace {

TwoScaleEquations two_scale_equations(const Settings& settings) {
  const bool truncated =
      settings.has("truncated") ? settings.flag("truncated") : settings.has("closure");
  const std::size_t fast_per_slow = truncated ? 0 : settings.count("fast_per_slow");
  std::size_t slow = settings.has("size") ? settings.count("size") / (1 + fast_per_slow) : 8;
  if (settings.has("slow")) slow = settings.count("slow");
  if (settings.has("size") && (slow < 4 || settings.count("size") != slow * (1 + fast_per_slow))) {
    settings.refuse(
        "size", fmt::format("must be {} times 'slow', which is at least 4; check 'fast_per_slow'",
                            1 + fast_per_slow));
  }
  require_room(settings, "slow",
               numbers_per_variable * static_cast<double>(slow * (1 + fast_per_slow)));
  arma::vec closure = settings.has("closure") ? settings.reals("closure") : arma::vec{0.74, 0.82};
  if (!truncated) closure.reset();
  const double b = settings.real("amplitude_ratio");
  const double c = settings.real("time_ratio");
  return {static_cast<std::ptrdiff_t>(slow),
          static_cast<std::ptrdiff_t>(fast_per_slow),
          settings.real("forcing"),
          settings.real("coupling") * c / b,
          c * b,
          c,
          {closure.begin(), closure.end()}};
}

// Each slow variable lies in the middle of its fast ones.
Geometry two_scale_ring(const TwoScaleEquations& equations) {
  const auto slow = static_cast<std::size_t>(equations.slow);
  Geometry ring = Geometry::ring(slow, static_cast<double>(slow));
  if (equations.fast_per_slow == 0) return ring;
  const double middle = (1 - 1 / static_cast<double>(equations.fast_per_slow)) / 2;
  ring.coordinates = arma::join_rows(
      ring.coordinates,
      Geometry::ring(equations.size() - slow, ring.periods(0)).coordinates - middle);
  return ring;
}

class TwoScale final : public MultiscaleModel<TwoScaleEquations> {
 public:
  explicit TwoScale(const Settings& settings) : TwoScale(two_scale_equations(settings), settings) {}

  [[nodiscard]] std::vector<Field> fields() const override {
    if (pooled_) return Model::fields();
    std::vector<Field> all = {{"U", 0, slow_}};
    if (size() > slow_) all.push_back({"V", slow_, size() - slow_, fast_scale_});
    return all;
  }

  [[nodiscard]] arma::vec typical_state(Random& random) const override {
    return spun_up(fast_scale_ * random.normal(size()), 20);
  }

 private:
  TwoScale(const TwoScaleEquations& equations, const Settings& settings)
      : MultiscaleModel(equations, settings.real("dt"), two_scale_ring(equations)),
        slow_(static_cast<std::size_t>(equations.slow)),
        fast_scale_(1 / settings.real("amplitude_ratio")),
        pooled_(settings.flag("pooled")) {}

  std::size_t slow_;
  double fast_scale_;
  bool pooled_;
};

}  // namespace

ModelEntry two_scale_model() {
  return {
      "lorenz96-two-scale",
      "Slow waves U that drive fast ones V (Lorenz 1996), or U alone with a closure (Wilks 2005)",
      {{.key = "slow",
        .type = Type::integer,
        .help = "number of U; without it 8, or as many as 'size' implies",
        .range = between(4, 1e7)},
       {.key = "fast_per_slow",
        .type = Type::integer,
        .help = "number of V for each U",
        .fallback = 32,
        .range = between(1, 1e4)},
       {.key = "size",
        .type = Type::integer,
        .help = "number of all variables",
        .range = between(4, 1e9)},
       {.key = "forcing", .help = "the forcing F", .fallback = 20.0},
       {.key = "coupling", .help = "h", .fallback = 1.0},
       {.key = "amplitude_ratio",
        .help = "b, by which V is smaller than U",
        .fallback = 10.0,
        .range = above(0)},
       {.key = "time_ratio",
        .help = "c, by which V is faster",
        .fallback = 10.0,
        .range = above(0)},
       {.key = "truncated",
        .type = Type::flag,
        .help = "replace V by the closure; without it, only if that is given"},
       {.key = "closure",
        .type = Type::reals,
        .help = "coefficients of the polynomial in U that is subtracted, from the constant up; "
                "without it, 0.74 and 0.82"},
       {.key = "pooled",
        .type = Type::flag,
        .help = "score U and V together, as one field x",
        .fallback = false},
       time_step_option(0.005)},
      construct_model<TwoScale>,
      {{"fast_per_slow", {4}}}};
}

}  // namespace dasim
