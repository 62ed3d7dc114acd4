#include "report/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <iterator>

#include "core/files.hpp"
#include "core/options/values.hpp"
#include "core/registry.hpp"
#include "io/csv/table_file.hpp"
#include "io/text_file.hpp"
#include "io/toml_file.hpp"
#include "recipe/recipe.hpp"
#include "report/figures/defaults.hpp"
#include "report/figures/gnuplot.hpp"
#include "report/figures/layout.hpp"
#include "report/figures/observed.hpp"
#include "report/html.hpp"
#include "report/overview.hpp"
#include "report/printed_tables.hpp"
#include "results/results_folder.hpp"

namespace dasim {
namespace {

namespace fs = std::filesystem;

std::string heading_of(const Settings& item) {
  return item.text(item.has("title") ? "title" : "name");
}

class ReportWriter {
 public:
  ReportWriter(const ReportOutline& outline, ResultTables& tables)
      : folder_(tables.folder()),
        manifest_(Manifest::read(folder_)),
        tables_(tables),
        presentation_(outline.presentation),
        formats_(outline.formats),
        page_(outline.title.empty() ? manifest_.recipe.name : outline.title) {
    if (presentation_.figures.empty()) presentation_.figures = default_figures(tables_);
    std::ranges::move(observation_figures(tables_), std::back_inserter(presentation_.figures));
    // The page embeds the PNG.
    if (std::ranges::count(formats_, "png") == 0) formats_.emplace_back("png");
  }

  std::vector<std::string> write() {
    ResultsFolder out(folder_, planned_files());
    fs::create_directories(out.staged("figures"));
    if (manifest_.recipe.quick) {
      page_.paragraph("This is a quick run, smaller than the recipe's full size.");
    }
    for (const std::string& answer : results_answer(tables_)) page_.paragraph(answer);
    if (const ResultTable* claims = tables_.find("claims")) {
      page_.heading("Claims");
      page_.paragraph(verdict_counts(verdicts(*claims)) + ".");
      page_.table(verdicts(*claims));
    }
    for (const Settings& table : presentation_.tables) add_declared_table(table, out);
    for (const FigureSpec& figure : presentation_.figures) {
      add_figure(figure, presentation_.claims, tables_, out.staged("figures"), formats_, page_,
                 hints_);
    }
    add_stored_table("summary", "Scores", "Each score is followed by its standard error.");
    for (const std::string& note : results_notes(tables_)) page_.paragraph(note);
    add_stored_table("innovations", "Innovations",
                     "Observed minus predicted, for each observed type.");
    add_stored_table("differences", "Paired differences",
                     "The case minus its rival on the same truths, with the 95% confidence "
                     "interval from low to high.");
    add_stored_table("tuning", "Tuning", "Every trial, on truths or cycles that were not scored.");
    page_.heading("Settings");
    page_.preformatted(read_text_file(folder_ / "recipe.toml"));
    page_.preformatted(to_toml_lines(manifest_.provenance));
    write_text_file(out.staged("index.html"), page_.text());
    out.commit();
    return hints_;
  }

 private:
  // An image in a format that is not drawn now would go stale, so it is drawn again too.
  std::vector<std::string> planned_files() {
    for (const char* format : {"svg", "pdf"}) {
      const auto is_image = [&](const std::string& file) { return file.ends_with(format); };
      if (std::ranges::any_of(manifest_.files, is_image) &&
          std::ranges::count(formats_, format) == 0) {
        formats_.emplace_back(format);
      }
    }
    std::vector<std::string> files = {"index.html"};
    for (const Settings& table : presentation_.tables) {
      files.push_back(fmt::format("figures/{}.csv", table.text("name")));
    }
    for (const FigureSpec& figure : presentation_.figures) {
      const std::string stem = "figures/" + figure.settings.text("name");
      files.insert(files.end(), {stem + ".gp", stem + ".dat"});
      for (const std::string& format : formats_) {
        files.push_back(fmt::format("{}.{}", stem, format));
      }
    }
    return files;
  }

  void add_declared_table(const Settings& spec, const ResultsFolder& out) {
    const ResultTable table = declared_table(spec, presentation_.claims, tables_);
    write_table(out.staged(fmt::format("figures/{}.csv", table.name)), table);
    page_.heading(heading_of(spec));
    page_.table(readable(table));
    if (spec.has("caption")) page_.paragraph(spec.text("caption"));
  }

  void add_stored_table(const std::string& name, const char* heading, const char* explanation) {
    constexpr std::size_t most_rows = 300;
    const ResultTable* table = tables_.find(name);
    if (table == nullptr) return;
    page_.heading(heading);
    page_.paragraph(fmt::format("{} All digits are in {}.csv.", explanation, name));
    if (table->size() <= most_rows) page_.table(readable(*table));
  }

  fs::path folder_;
  Manifest manifest_;
  ResultTables& tables_;
  Presentation presentation_;
  std::vector<std::string> formats_;
  HtmlPage page_;
  std::vector<std::string> hints_;
};

}  // namespace

void add_figure(const FigureSpec& spec, const std::vector<Settings>& claims, ResultTables& tables,
                const fs::path& folder, const std::vector<std::string>& formats, HtmlPage& page,
                std::vector<std::string>& hints) {
  const std::string& name = spec.settings.text("name");
  const GnuplotFiles files = to_gnuplot(lay_out(spec, claims, tables), name);
  write_text_file(folder / (name + ".gp"), files.script);
  write_text_file(folder / (name + ".dat"), files.data);
  for (const std::string& format : formats) {
    const std::string problem = run_gnuplot(folder, name, format);
    if (!problem.empty() && std::ranges::count(hints, problem) == 0) hints.push_back(problem);
  }
  page.heading(heading_of(spec.settings));
  if (std::ifstream image(folder / (name + ".png"), std::ios::binary); image) {
    page.image(std::string(std::istreambuf_iterator<char>(image), {}), heading_of(spec.settings));
  } else {
    page.paragraph("This figure needs gnuplot.");
  }
  if (spec.settings.has("caption")) page.paragraph(spec.settings.text("caption"));
}

ReportOutline ReportOutline::stored_in(const fs::path& folder) {
  const TomlFile file = read_toml_file(folder / "recipe.toml");
  ReportOutline outline;
  if (const Value* value = file.top.find("title")) outline.title = to_plain(*value);
  for (const Table& section : file.sections) {
    if (is_presentation(section)) outline.presentation.push_back(section);
    if (section.name == "output") {
      outline.formats = Settings(section, output_options()).texts("figures");
    }
  }
  return outline;
}

std::vector<std::string> write_report(const ReportOutline& outline, ResultTables& tables) {
  return ReportWriter(outline, tables).write();
}

}  // namespace dasim
