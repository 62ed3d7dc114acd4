#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

// The Boussinesq equations in a periodic channel. In double precision every instruction
// set gives the same bits.
namespace dasim {

/// A field has nx columns of nz nodes, z fastest, and is zero on the walls. A state is the
/// vorticity and then the temperature, both as departures from the base state.
struct ChannelFlow {
  std::size_t nx = 0;
  std::size_t nz = 0;
  double dx = 0;
  double dz = 0;
  double buoyancy = 0;                   ///< g / theta0.
  double stratification = 0;             ///< The base temperature's gradient.
  double hyperviscosity = 0;             ///< The rate on undivided fourth differences.
  std::vector<double> base_stream{};     ///< Per level.
  std::vector<double> base_vorticity{};  ///< Per level.
  std::vector<double> sponge{};          ///< The damping rate, per column.
  bool single_precision = false;         ///< Of the steps. Tangents and adjoints stay double.
};

/// The equations' right side f at a state x, its Jacobian times d, and the transpose times d.
/// Values on the walls are ignored and come out as 0. An object holds scratch space, so each thread
/// needs its own.
class ChannelTendency {
 public:
  virtual ~ChannelTendency() = default;
  virtual void evaluate(const double* x, double* f) = 0;
  virtual void tangent(const double* x, const double* d, double* f) = 0;
  virtual void adjoint(const double* x, const double* d, double* f) = 0;
};

/// A flow with the tables that its kernels need. Threads may share it.
struct ChannelKernel {
  explicit ChannelKernel(ChannelFlow channel);

  /// Classical Runge-Kutta steps on states that lie one after another.
  void advance(std::span<double> states, double dt, std::size_t steps) const;
  /// The stream functions of consecutive vorticity fields. `with_base` adds the base state's stream
  /// function to each.
  void stream_function(std::span<const double> vorticity, std::span<double> stream,
                       bool with_base = true) const;
  [[nodiscard]] std::unique_ptr<ChannelTendency> tendency() const;

  ChannelFlow flow;
  std::size_t levels;  ///< The number of levels between the walls.

  std::size_t half;  ///< Levels up to the middle, and sine modes of either parity.

  /// The sine transform and its inverse, each as a half x half matrix per parity.
  std::vector<double> to_modes;
  std::vector<double> to_levels;
  /// Per mode, the root r of its cyclic system in x, and 1 / (1 - r^nx).
  std::vector<double> decay;
  std::vector<double> wrap;
};

}  // namespace dasim
