#pragma once

#include "dasim/model.hpp"
#include "dasim/options.hpp"
#include "observations/instruments.hpp"
#include "space/layout.hpp"

namespace dasim {

/// The network that the keys of [observations] describe. Throws InputError.
Instruments declared_instruments(const Settings& settings, const Model& model, std::uint64_t seed);

/// With `by_field`, a grid for each field of the model and then for each derived field. Otherwise
/// one grid for the whole state.
Layout layout_of(const Model& model, bool by_field);

/// Adds an instrument at each site of a layout from layout_of, with positions if all have one.
void add_sites(const std::vector<Layout::Site>& sites, const Layout& layout, const Model& model,
               Instruments& instruments);

}  // namespace dasim
