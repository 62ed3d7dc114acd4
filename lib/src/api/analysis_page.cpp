#include "api/analysis_page.hpp"

#include <fmt/format.h>

#include "core/files.hpp"
#include "offline/snapshot.hpp"
#include "offline/store/whole_states.hpp"
#include "report/figures/observed.hpp"
#include "report/printed_tables.hpp"
#include "report/report.hpp"
#include "results/picture_tables.hpp"
#include "space/layout.hpp"

namespace dasim {

namespace {

ResultTable counts_table(const AnalysisDetails& details) {
  ResultTable table{"counts"};
  add_columns(table, {"type", "variable"});
  add_columns(table, {role_names.begin(), role_names.end()});
  add_columns(table, {"innovation_mean", "innovation_rms", "innovation_ratio", "withheld_rms",
                      "desroziers_ratio"});
  for (std::size_t t = 0; t < details.types.names.size(); ++t) {
    TypeTally tally;
    for (const ObservationFit& fit : details.fits) {
      tally.counts.at(static_cast<std::size_t>(fit.role)) += fit.type == t ? 1 : 0;
    }
    CycleScores scores;
    score_fits(details.fits, [&](std::size_t type) { return type == t; }, scores);
    add_row(table, Cells{details.types.names[t], details.types.variable(t)} +
                       Cells(tally.counts.begin(), tally.counts.end()) +
                       Cells{scores[Score::innovation_mean], scores[Score::innovation_rms],
                             scores[Score::innovation_ratio], scores[Score::withheld_rms],
                             scores[Score::desroziers_ratio]});
  }
  return table;
}

}  // namespace

void write_analysis_page(const std::filesystem::path& path, const std::filesystem::path& scratch,
                         const std::string& title, const EnsembleStore& before,
                         const EnsembleStore& after, AnalysisDetails& details) {
  std::vector<HeightTally> heights;
  add_by_height(details.fits, heights);
  PictureTables pictures({"label"});
  pictures.add({"analysis"},
               take_snapshot(before.grids, moments_of(before), moments_of(after), details.fits),
               heights, Layout(before.grids, {}).fields(), details.types);
  ResultTable& summary = pictures.tables.emplace_back(ResultTable{"summary"});
  add_columns(summary, {"label", "field"});
  for (const Grid& grid : before.grids) add_row(summary, {"analysis", grid.name});
  ResultTables tables({}, std::move(pictures.tables));

  HtmlPage page(title);
  page.heading("Observations");
  page.table(readable(counts_table(details)));
  for (const std::string& note : details.notes) page.paragraph(fmt::format("Assumed: {}.", note));
  for (const std::string& warning : details.warnings) {
    page.paragraph(fmt::format("Warning: {}.", warning));
  }
  create_folder(scratch);
  for (const FigureSpec& figure : observation_figures(tables)) {
    add_figure(figure, {}, tables, scratch, {"png"}, page, details.warnings);
  }
  write_text_file(path, page.text());
}

}  // namespace dasim
