#include <fmt/format.h>

#include "core/options/conditions.hpp"
#include "models/multiscale/equations.hpp"
#include "models/multiscale/multiscale_model.hpp"
#include "models/registry.hpp"

namespace dasim {

// Both the running mean and the filter are their own transposes.
void Lorenz05Equations::adjoint(const double* z, const double* d, double* f) const {
  const RingIndex ring{points};
  const std::ptrdiff_t k = smoothing;
  arma::mat work(size(), 6, arma::fill::none);
  double* x = work.colptr(0);
  double* w = work.colptr(1);
  double* of_products = work.colptr(2);
  double* of_w = work.colptr(3);
  double* of_x = work.colptr(4);
  double* of_y = work.colptr(5);
  large_scales(z, x);
  smooth(x, w);
  smooth(d, of_products);
  for (std::ptrdiff_t i = 0; i < points; ++i) {
    of_w[i] = (of_products[ring(i + k)] * x[ring(i + (2 * k))]) -
              (d[ring(i + (2 * k))] * w[ring(i + k)]) - (d[ring(i + k)] * w[ring(i - k)]);
  }
  smooth(of_w, of_x);
  const auto y = [&](std::ptrdiff_t i) { return z[ring(i)] - x[ring(i)]; };
  const auto q = [&](std::ptrdiff_t i) { return (b * b * y(i)) + (c * x[ring(i)]); };
  for (std::ptrdiff_t i = 0; i < points; ++i) {
    const double of_q = (d[ring(i - 1)] * y(i - 2)) - (d[ring(i + 1)] * y(i - 1));
    of_y[i] = filter.empty() ? 0
                             : (d[ring(i + 1)] * q(i + 2)) - (d[ring(i + 2)] * q(i + 1)) +
                                   (b * b * of_q) - (b * d[i]);
    of_x[i] += (of_products[ring(i - k)] * w[ring(i - (2 * k))]) - d[i] + (c * of_q) - of_y[i];
  }
  large_scales(of_x, f);
  for (std::ptrdiff_t i = 0; i < points; ++i) f[i] += of_y[i];
}

namespace {

// Lorenz (2005), eq. 13 and 14: the weights keep any parabola as it is.
std::vector<double> scale_filter(std::size_t radius) {
  if (radius == 1) return {};
  const auto r = static_cast<double>(radius);
  const double alpha = (3 * r * r + 3) / (2 * r * r * r + 4 * r);
  const double beta = (2 * r * r + 1) / (r * r * r * r + 2 * r * r);
  std::vector<double> weights(radius + 1);
  for (std::size_t j = 0; j <= radius; ++j) weights[j] = alpha - (beta * static_cast<double>(j));
  weights.back() /= 2;
  return weights;
}

Lorenz05Equations lorenz05_equations(const Settings& settings) {
  for (const char* key : {"smoothing", "filter_radius"}) {
    if (2 * settings.count(key) >= settings.count("size")) {
      settings.refuse(
          key, fmt::format("must be less than half of the {} points", settings.count("size")));
    }
  }
  return {static_cast<std::ptrdiff_t>(settings.count("size")),
          static_cast<std::ptrdiff_t>(settings.count("smoothing")),
          scale_filter(settings.count("filter_radius")),
          settings.real("b"),
          settings.real("c"),
          settings.real("forcing")};
}

class Lorenz05 final : public MultiscaleModel<Lorenz05Equations> {
 public:
  explicit Lorenz05(const Settings& settings)
      : MultiscaleModel(
            lorenz05_equations(settings), settings.real("dt"),
            Geometry::ring(settings.count("size"), static_cast<double>(settings.count("size")))) {}

  // Larger noise in Y, times b^2, would outrun the step.
  [[nodiscard]] arma::vec typical_state(Random& random) const override {
    return spun_up(0.1 * random.normal(size()), 30);
  }
};

}  // namespace

ModelEntry lorenz05_model() {
  const Option::Condition in_model_three = unless_equal("filter_radius", {1});
  return {"lorenz05",
          "Smooth waves on a ring: model II, or with small scales on them model III (Lorenz 2005)",
          {{.key = "size",
            .type = Type::integer,
            .help = "number of variables",
            .fallback = 960,
            .range = between(4, 1e9)},
           {.key = "smoothing",
            .type = Type::integer,
            .help = "K, the points in a running mean; 1 gives Lorenz-96",
            .fallback = 32,
            .range = at_least(1)},
           {.key = "filter_radius",
            .type = Type::integer,
            .help = "I, which parts the scales; 1 gives model II, and 12 is usual in model III",
            .fallback = 1,
            .range = at_least(1)},
           {.key = "b",
            .help = "by which the small scales are smaller and faster",
            .fallback = 10.0,
            .effective = in_model_three},
           {.key = "c",
            .help = "their coupling to the large ones",
            .fallback = 2.5,
            .effective = in_model_three},
           {.key = "forcing", .help = "the forcing F", .fallback = 15.0},
           time_step_option(0.05 / 12)},
          construct_model<Lorenz05>,
          {{"size", {60}}, {"smoothing", {2}}}};
}

}  // namespace dasim
