#pragma once

#include <functional>

#include "offline/store/ensemble_store.hpp"

namespace dasim {

/// Calls visit(field, slab, points) for slabs that cover the state. `points` has their numbers in
/// the whole state.
void for_each_slab(const EnsembleStore& store,
                   const std::function<void(std::size_t, const Slab&, const arma::uvec&)>& visit);

/// A row for each point of the state, gaps included: the members' mean and their variance.
arma::mat moments_of(const EnsembleStore& store);

/// Writes what `members_at` gives for each slab, and finishes the sink.
void write_whole(
    const EnsembleStore& store, EnsembleSink& sink, std::optional<double> time,
    const std::function<arma::mat(std::size_t, const Slab&, const arma::uvec&)>& members_at);

}  // namespace dasim
