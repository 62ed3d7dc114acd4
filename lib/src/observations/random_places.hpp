#pragma once

#include <vector>

#include "dasim/random.hpp"
#include "space/layout.hpp"

namespace dasim {

/// So many sites for each of the fields, one field after the other. The fields share the horizontal
/// places, which are spread evenly over the area that they all cover. Heights are spread evenly
/// between a field's outermost levels. Empty if the fields cover no such area.
std::vector<Layout::Site> random_sites(const Layout& layout, const std::vector<std::size_t>& fields,
                                       std::size_t count, Random& random);

}  // namespace dasim
