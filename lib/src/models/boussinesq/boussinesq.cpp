#include <numbers>

#include "core/limits.hpp"
#include "models/boussinesq/channel_kernel.hpp"
#include "models/ode_model.hpp"
#include "models/registry.hpp"
#include "numerics/spans.hpp"

namespace dasim {
namespace {

constexpr double gravity_over_temperature = 9.81 / 300;

// The height above the middle of the channel, in half-thicknesses of the shear layer.
double layer_coordinate(const Settings& settings, double z) {
  return settings.real("sharpness") * (z / settings.real("depth") - 0.5);
}

// King et al. (2020), eq. 5.1, with the base wind (V / 2) (1 + tanh s).
ChannelFlow shear_flow(const Settings& settings) {
  require_room(
      settings, "nx",
      2 * numbers_per_variable * static_cast<double>(settings.count("nx") * settings.count("nz")));
  const double depth = settings.real("depth");
  const double length = settings.real("length");
  const double thickness = depth / settings.real("sharpness");
  const double mean_wind = settings.real("wind") / 2;
  ChannelFlow flow{
      .nx = settings.count("nx"),
      .nz = settings.count("nz"),
      .buoyancy = gravity_over_temperature,
      .stratification = settings.real("buoyancy_frequency_squared") / gravity_over_temperature,
      .hyperviscosity = settings.real("hyperviscosity") / 16,
      .single_precision = is_single_precision(settings)};
  flow.dx = length / static_cast<double>(flow.nx);
  flow.dz = depth / static_cast<double>(flow.nz - 1);
  for (std::size_t j = 0; j < flow.nz; ++j) {
    const double s = layer_coordinate(settings, flow.dz * static_cast<double>(j));
    flow.base_stream.push_back(mean_wind * thickness * (s + std::log(std::cosh(s))));
    flow.base_vorticity.push_back(mean_wind / thickness / std::pow(std::cosh(s), 2));
  }
  for (std::size_t i = 0; i < flow.nx; ++i) {
    const double inside =
        flow.dx * static_cast<double>(std::min(i, flow.nx - i)) / settings.real("sponge_width");
    flow.sponge.push_back(inside < 1 ? settings.real("sponge_rate") *
                                           std::pow(std::cos(std::numbers::pi / 2 * inside), 2)
                                     : 0);
  }
  return flow;
}

Geometry channel_geometry(const ChannelFlow& flow) {
  const arma::mat x = flow.dx * arma::repelem(Geometry::line(flow.nx).coordinates, 1, flow.nz);
  const arma::mat z = flow.dz * arma::repmat(Geometry::line(flow.nz).coordinates, 1, flow.nx);
  return {arma::repmat(arma::join_cols(x, z), 1, 2), {flow.dx * static_cast<double>(flow.nx), 0}};
}

// A copy shares the kernel, and makes its own scratch space when it first needs some.
class ShearTendency {
 public:
  explicit ShearTendency(ChannelFlow flow)
      : kernel_(std::make_shared<ChannelKernel>(std::move(flow))) {}

  [[nodiscard]] const ChannelKernel& kernel() const { return *kernel_; }
  [[nodiscard]] std::size_t size() const { return 2 * kernel_->flow.nx * kernel_->flow.nz; }
  void evaluate(const double* x, double* f) { own().evaluate(x, f); }
  void tangent(const double* x, const double* d, double* f) { own().tangent(x, d, f); }
  void adjoint(const double* x, const double* d, double* f) { own().adjoint(x, d, f); }

 private:
  ChannelTendency& own() {
    if (!own_) own_ = kernel_->tendency();
    return *own_;
  }

  std::shared_ptr<const ChannelKernel> kernel_;
  std::shared_ptr<ChannelTendency> own_;
};

class Boussinesq final : public OdeModel<ShearTendency> {
 public:
  explicit Boussinesq(const Settings& settings)
      : OdeModel(ShearTendency(shear_flow(settings)), settings.real("dt")),
        settings_(settings),
        geometry_(channel_geometry(kernel().flow)) {}

  [[nodiscard]] const Geometry* geometry() const override { return &geometry_; }

  // The scales are the standard deviations of the default climate.
  [[nodiscard]] std::vector<Field> fields() const override {
    return {{"vorticity", 0, nodes(), 0.0076}, {"temperature", nodes(), nodes(), 0.23}};
  }

  void advance(arma::mat& states, double /*time*/, std::size_t steps) const override {
    kernel().advance(span_of(states), dt(), steps);
  }

  [[nodiscard]] arma::vec typical_state(Random& random) const override {
    const arma::vec scatter = settings_.real("start_scatter") * random.normal(2);
    const double unit = geometry_.periods(0) / 128;
    arma::vec state(size(), arma::fill::zeros);
    for (std::size_t i = 0; i < nodes(); ++i) {
      const double along = ((geometry_.coordinates(0, i) / unit) - 20 - scatter(0)) / 2.5;
      const double s = layer_coordinate(settings_, geometry_.coordinates(1, i));
      state(i) = 0.005 * (1 + 0.2 * scatter(1)) * std::exp(-(along * along) - (s * s));
    }
    return spun_up(state, settings_.real("spin_up"));
  }

  [[nodiscard]] std::vector<std::string> derived_fields() const override { return {"wind"}; }

  // u = d stream / dz by centred differences, and by one-sided ones on the walls. For the departure
  // from the base state the two agree there, since it is odd about each wall.
  [[nodiscard]] arma::mat derive(const arma::mat& states) const override {
    const std::size_t nz = kernel().flow.nz;
    const arma::mat vorticity = states.head_rows(nodes());
    arma::mat stream(nz, vorticity.n_elem / nz, arma::fill::none);
    kernel().stream_function(span_of(vorticity), span_of(stream));
    arma::mat wind(nodes(), states.n_cols, arma::fill::none);
    const double dz = kernel().flow.dz;
    for (arma::uword column = 0; column < stream.n_cols; ++column) {
      const double* psi = stream.colptr(column);
      double* u = wind.memptr() + (column * nz);
      u[0] = (psi[1] - psi[0]) / dz;
      for (std::size_t j = 1; j + 1 < nz; ++j) u[j] = (psi[j + 1] - psi[j - 1]) * (0.5 / dz);
      u[nz - 1] = (psi[nz - 1] - psi[nz - 2]) / dz;
    }
    return wind;
  }

  // The Laplacian is symmetric, so the same solver serves for the transpose. The walls add nothing,
  // because the stream function's departure is 0 there.
  [[nodiscard]] arma::vec derive_adjoint(const arma::vec& sensitivity) const override {
    const std::size_t nz = kernel().flow.nz;
    arma::mat of_wind = arma::reshape(sensitivity, nz, kernel().flow.nx) * (0.5 / kernel().flow.dz);
    of_wind.row(0) *= 2;
    of_wind.row(nz - 1) *= 2;
    arma::mat of_stream(arma::size(of_wind), arma::fill::zeros);
    of_stream.rows(1, nz - 2) = of_wind.head_rows(nz - 2) - of_wind.tail_rows(nz - 2);
    arma::vec of_state(size(), arma::fill::zeros);
    kernel().stream_function(span_of(of_stream), span_of(of_state), false);
    return of_state;
  }

 private:
  void constrain(arma::mat& columns) const override {
    const std::size_t nz = kernel().flow.nz;
    for (std::size_t i = 0; i < columns.n_elem; i += nz) columns[i] = columns[i + nz - 1] = 0;
  }

  [[nodiscard]] const ChannelKernel& kernel() const { return tendency().kernel(); }
  [[nodiscard]] std::size_t nodes() const { return kernel().flow.nx * kernel().flow.nz; }

  Settings settings_;
  Geometry geometry_;
};

}  // namespace

ModelEntry boussinesq_model() {
  return {
      "boussinesq",
      "Kelvin-Helmholtz billows in a stratified channel; vorticity then temperature, z fastest",
      {{.key = "nx",
        .type = Type::integer,
        .help = "nodes along the periodic channel",
        .fallback = 128,
        .range = between(4, 1e5)},
       {.key = "nz",
        .type = Type::integer,
        .help = "levels, both walls included",
        .fallback = 33,
        .range = between(5, 1e4)},
       {.key = "length", .help = "in m", .fallback = 12800.0, .range = above(0)},
       {.key = "depth", .help = "in m", .fallback = 1000.0, .range = above(0)},
       {.key = "wind", .help = "the base wind above the shear layer, in m/s", .fallback = 10.0},
       {.key = "sharpness",
        .help = "the depth over the layer's half-thickness",
        .fallback = 8.0,
        .range = between(0.01, 1000)},
       {.key = "buoyancy_frequency_squared",
        .help = "of the base state, in 1/s^2",
        .fallback = 1e-4,
        .range = at_least(0)},
       {.key = "hyperviscosity",
        .help = "damping rate of the shortest wave along an axis, in 1/s",
        .fallback = 1.0 / 30,
        .range = at_least(0)},
       {.key = "sponge_rate",
        .help = "damping rate at the channel's ends, in 1/s",
        .fallback = 0.02,
        .range = at_least(0)},
       {.key = "sponge_width",
        .help = "on either side of the ends, in m",
        .fallback = 1280.0,
        .range = above(0)},
       time_step_option(12.5),
       precision_option(),
       {.key = "start_scatter",
        .help = "at 1, the kick that starts a spin-up varies by 20% and by 100 m",
        .fallback = 1.0,
        .range = at_least(0)},
       spin_up_option(15000)},
      construct_model<Boussinesq>,
      {{"nx", {16}}, {"nz", {9}}, {"length", {3200.0}}, {"sponge_width", {400.0}}, {"dt", {2.0}}}};
}

}  // namespace dasim
