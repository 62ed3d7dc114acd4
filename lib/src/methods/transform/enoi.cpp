#include "methods/transform/enoi.hpp"

#include <cmath>

#include "core/options/validation.hpp"
#include "core/record.hpp"
#include "methods/registry.hpp"
#include "methods/transform/coarse_transforms.hpp"
#include "space/taper.hpp"

namespace dasim {
namespace {

// Evensen (2003), section 7. One state is forecast, and its analysis is the LETKF's for the mean,
// with deviations that never change.
class Enoi final : public Method {
 public:
  Enoi(const Settings& settings, const Problem& problem)
      : problem_(problem),
        size_(settings.count("static_members")),
        spacing_(settings.count("climate_every")),
        scale_(settings.real("scale")) {
    const MethodEntry local = letkf_method();
    Table keys = settings.table();
    std::erase_if(keys.entries, [&](const Table::Entry& entry) {
      return find_option(local.options, entry.key) == nullptr;
    });
    keys.set("members", {static_cast<std::int64_t>(size_), settings.table().origin});
    filter_ = make_method(local, {keys, local.options}, problem);
  }

  void start(const Prior& prior) override {
    deviations_ = std::sqrt(scale_) * Sample(static_members(prior)).deviations;
    estimate_ = {prior.mean};
  }

  void forecast(const Cycle& cycle) override { problem_.dynamics->advance(estimate_.mean, cycle); }

  Innovation analyze(const Cycle& cycle, const Observations& observations) override {
    filter_->start({.members = deviations_.each_col() + estimate_.mean});
    Innovation innovation = filter_->analyze(cycle, observations);
    estimate_.mean = filter_->estimate().mean;
    return innovation;
  }

  bool persist(Archive& archive) override {
    Record::transfer(archive, [&](Record& record) { record("estimate", estimate_); });
    return true;
  }

  [[nodiscard]] const Estimate& estimate() const override { return estimate_; }

 private:
  // From the climatology if there is one, and else from a free run that does not count as the
  // method's.
  [[nodiscard]] arma::mat static_members(const Prior& prior) const {
    if (prior.population) return prior.draw(size_, problem_.random);
    Dynamics free_run(problem_.dynamics->model(), problem_.dynamics->noise());
    arma::mat state = prior.draw(2, problem_.random).col(0);
    arma::mat members(state.n_rows, size_);
    Cycle leg{.number = 1, .start_time = prior.time, .steps = 10 * spacing_};
    for (std::size_t j = 0; j < size_; ++j) {
      free_run.advance_with_noise(state, leg, problem_.random, Purpose::climate);
      leg = {leg.number + 1, free_run.time_at(leg, leg.steps), spacing_};
      members.col(j) = state;
    }
    if (!members.is_finite()) throw Divergence("the free run for the static members overflowed");
    return members;
  }

  Problem problem_;
  std::size_t size_;
  std::size_t spacing_;
  double scale_;
  std::unique_ptr<Method> filter_;
  arma::mat deviations_;
  Estimate estimate_;
};

}  // namespace

Options enoi_analysis_options() {
  return Options{{.key = "scale",
                  .help = "factor on the covariance of the static members",
                  .fallback = 1.0,
                  .range = above(0)}} +
         taper_options() + Options{transform_stride_option()};
}

MethodEntry enoi_method() {
  const Options sampling = {
      {.key = "static_members",
       .type = Type::integer,
       .help = "states that are drawn from the climatology, or else kept from a free run",
       .fallback = 100,
       .range = between(2, 1e5)},
      {.key = "climate_every",
       .type = Type::integer,
       .help = "model steps between those states",
       .fallback = 20,
       .range = at_least(1)}};
  return {.name = "enoi",
          .summary =
              "Ensemble optimal interpolation: one state, and static members for its errors "
              "(Evensen 2003)",
          .options = sampling + enoi_analysis_options(),
          .make = construct_method<Enoi>,
          .starter = {{"scale", {0.02}}},
          .traits = {.sample_key = "static_members", .localizes = true, .deterministic = true}};
}

}  // namespace dasim
