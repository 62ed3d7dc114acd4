#pragma once

#include "offline/store/ensemble_store.hpp"

namespace dasim {

/// For `enoi`: one state, seen as an ensemble whose deviations are those of static members.
class StaticStore final : public EnsembleStore {
 public:
  /// Both must outlive this object. The scale multiplies the covariance. Throws InputError.
  StaticStore(EnsembleStore& state, EnsembleStore& statics, double scale);

  void prepare(const Team& team, OutputSet& files, const std::string& name) override;
  [[nodiscard]] double own_bytes() const override {
    return (2 * state_->own_bytes()) + statics_->own_bytes();
  }
  [[nodiscard]] arma::mat read(std::size_t field, const Slab& slab,
                               MemberRange range) const override;
  [[nodiscard]] arma::mat read_centre(std::size_t field, const Slab& slab) const override {
    return state_->read(field, slab);
  }
  [[nodiscard]] arma::mat read_heights(std::size_t field, const Slab& slab) const override {
    return state_->read_heights(field, slab);
  }
  [[nodiscard]] arma::mat read_inflation(std::size_t /*field*/,
                                         const Slab& /*slab*/) const override {
    return {};
  }

 private:
  EnsembleStore* state_;
  EnsembleStore* statics_;
  double root_of_scale_;
};

}  // namespace dasim
