#include "textbook_letkf.hpp"

#include "methods/ensemble/ensemble_filter.hpp"
#include "space/neighbours.hpp"

namespace dasim {
namespace {

class TextbookLetkf final : public EnsembleFilter {
 public:
  TextbookLetkf(const Settings& settings, const Problem& problem)
      : EnsembleFilter(settings, problem),
        geometry_(problem.dynamics->model().geometry()),
        taper_(read_taper(settings).value_or(Taper{})) {}

 private:
  struct Neighbourhood {
    arma::uvec observations;
    arma::rowvec precisions;  // Taper weight over error variance.
  };

  // Hunt et al. (2007), with the transform applied to the row and never formed.
  void update(Sample& state, const Sample& predicted, const Observations& observations,
              const Cycle& /*cycle*/) override {
    if (observations.network != network_) find_neighbourhoods(observations.network);
    const double dof = state.degrees_of_freedom();
    const arma::mat y_all = predicted.deviations.t();
    const arma::vec innovation = observations.values - predicted.mean;
    arma::vec values;
    arma::mat vectors;
    for (arma::uword i = 0; i < state.mean.n_elem; ++i) {
      const Neighbourhood& near = neighbourhoods_[i];
      if (near.observations.is_empty()) continue;
      const arma::mat y = y_all.cols(near.observations);
      const arma::mat c = y.each_row() % near.precisions;
      arma::eig_sym(values, vectors, arma::symmatu(c * y.t()));
      values += dof;
      const arma::rowvec x = state.deviations.row(i) * vectors;
      state.mean(i) += arma::dot(x, (vectors.t() * (c * innovation(near.observations))) / values);
      state.deviations.row(i) = (x % arma::sqrt(dof / values).t()) * vectors.t();
    }
  }

  void find_neighbourhoods(const std::shared_ptr<const Network>& network) {
    network_ = network;
    neighbourhoods_.clear();
    const TaperSpace points(*geometry_, taper_, geometry_->coordinates);
    const TaperSpace sites(*geometry_, taper_, network->positions);
    arma::vec weights(network->positions.n_cols);
    for (arma::uword i = 0; i < geometry_->coordinates.n_cols; ++i) {
      for (arma::uword k = 0; k < weights.n_elem; ++k) {
        weights(k) = taper_.weight(points.distance(i, sites, k));
      }
      const arma::uvec near = arma::find(weights);
      neighbourhoods_.push_back({near, (weights(near) / network->error.variances()(near)).t()});
    }
  }

  const Geometry* geometry_;
  Taper taper_;
  std::shared_ptr<const Network> network_;
  std::vector<Neighbourhood> neighbourhoods_;
};

}  // namespace

const MethodEntry& textbook_letkf() {
  static const MethodEntry entry{"textbook-letkf", "", letkf_method().options,
                                 construct_method<TextbookLetkf>};
  return entry;
}

}  // namespace dasim
