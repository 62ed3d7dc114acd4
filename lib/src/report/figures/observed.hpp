#pragma once

#include "recipe/presentation.hpp"
#include "report/figures/panel_data.hpp"

namespace dasim {

/// The pictures of real observations that the tables allow: maps, innovations over time and height,
/// and counts.
std::vector<FigureSpec> observation_figures(ResultTables& tables);

/// Marks on a map the observations of its case and field, from the table `sites`.
void mark_sites(const PanelData& data, ResultTables& tables, Panel& panel);

}  // namespace dasim
