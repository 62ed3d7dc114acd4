#pragma once

#include <string>
#include <vector>

#include "dasim/options.hpp"
#include "recipe/presentation.hpp"
#include "report/html.hpp"
#include "results/result_tables.hpp"

namespace dasim {

/// What a recipe says about its report.
struct ReportOutline {
  /// From the recipe.toml of a results folder, whose input files need not exist any more.
  static ReportOutline stored_in(const std::filesystem::path& folder);

  std::string title{};
  std::vector<Table> presentation{};   ///< The sections of claims, figures and tables.
  std::vector<std::string> formats{};  ///< Of the figures: png, svg, pdf.
};

/// Draws a figure into the folder, and shows it on the page. What went wrong joins the hints.
void add_figure(const FigureSpec& spec, const std::vector<Settings>& claims, ResultTables& tables,
                const std::filesystem::path& folder, const std::vector<std::string>& formats,
                HtmlPage& page, std::vector<std::string>& hints);

/// Draws the figures into the tables' folder, and writes the declared tables and index.html.
/// Returns hints for the user, such as that gnuplot is missing.
std::vector<std::string> write_report(const ReportOutline& outline, ResultTables& tables);

}  // namespace dasim
