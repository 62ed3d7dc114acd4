#include "recipe/presentation.hpp"

#include <algorithm>
#include <cctype>
#include <set>
#include <utility>

#include "core/options/validation.hpp"

namespace dasim {
namespace {

Option words(const char* key, const char* help) {
  return {.key = key, .type = Type::text, .help = help};
}
Option names(const char* key, const char* help) {
  return {.key = key, .type = Type::texts, .help = help};
}
Option numbers(const char* key, const char* help) {
  return {.key = key, .type = Type::reals, .help = help};
}
Option selection(const char* key, const char* help) {
  return {.key = key, .type = Type::mapping, .help = help};
}

Option required(Option option) {
  option.required = true;
  return option;
}

Option choice(const char* key, const char* help, std::vector<std::string> choices) {
  return {.key = key,
          .type = Type::text,
          .help = help,
          .fallback = choices.front(),
          .choices = choices};
}

Options source_options() {
  return {{.key = "table",
           .type = Type::text,
           .help = "the result table to read",
           .fallback = "summary"},
          selection("where", "keeps the rows whose columns have these values, or one of a list")};
}

Options claim_options() {
  const Option measure =
      choice("measure", "how `of` is set against `versus`", {"ratio", "difference"});
  return Options{required(words("claim", "the statement, in words")),
                 words("source", "where it is made"),
                 choice("origin",
                        "whose statement it is: a paper's, a score that another tool lists, or the "
                        "recipe's own",
                        {"paper", "peer", "own"}),
                 required(words("column", "the score that it is about"))} +
         source_options() +
         Options{selection("of", "narrows the rows to the subject"),
                 selection("versus", "narrows them to what the subject is compared with"),
                 measure,
                 names("each", "makes one claim for each value of these columns"),
                 {.key = "reduce",
                  .type = Type::text,
                  .help = "makes one number of several rows",
                  .choices = {"mean", "min", "max"},
                  .group = "rows"},
                 {.key = "crossing",
                  .type = Type::text,
                  .help = "measures the value of this column at which the subject first falls "
                          "behind what it is compared with",
                  .group = "rows"},
                 choice("rule", "how the measured value must relate to the published one",
                        {"equals", "below", "above"}),
                 {.key = "published",
                  .help = "the published value, or the bound that the statement implies",
                  .required = true},
                 {.key = "tolerance",
                  .help = "how far the measured value may miss it",
                  .fallback = 0.0,
                  .range = at_least(0)},
                 {.key = "neutral",
                  .help = "the value that means no effect; without it, 1 for a ratio and 0 for a "
                          "difference"}};
}

Options panel_options() {
  return Options{choice("kind", "what to draw",
                        {"lines", "scatter", "histogram", "heatmap", "contour", "map"}),
                 words("title", "heads the figure on the page, or a panel")} +
         source_options() +
         Options{
             required(words("x", "the column along the horizontal axis")),
             names("y",
                   "the columns along the vertical axis; a histogram without one counts the values "
                   "of x"),
             words("z", "the column that colours a heat map or contour"),
             names("facet", "makes one panel for each value of these columns"),
             names("series",
                   "makes one curve for each value of these columns; without it, for each case"),
             words("reference", "a column drawn once, in black, such as the truth"),
             words("points", "a column drawn once, as rings, such as the observations"),
             words("variance",
                   "a column of variances, shaded as two standard deviations about the first y"),
             selection("marks", "marks the cells of a heat map whose rows have these values"),
             {.key = "level", .help = "the height of a horizontal guide line"},
             {.key = "centre", .help = "the middle of a two-sided colour scale"},
             {.key = "bins",
              .type = Type::integer,
              .help = "bins of a counting histogram, or bands of a contour",
              .fallback = 12,
              .range = between(2, 1000)},
             {.key = "log",
              .type = Type::texts,
              .help = "the logarithmic axes",
              .choices = {"x", "y", "z"}},
             words("x_label", "with its unit"),
             words("y_label", "with its unit"),
             words("z_label", "with its unit"),
             numbers("x_range", "[low, high]"),
             numbers("y_range", "[low, high]"),
             numbers("z_range", "[low, high]")};
}

Options titled_options() {
  return {required(words("name", "names its files")),
          words("caption", "stands below it on the page")};
}

Options figure_options() {
  return titled_options() + Options{{.key = "columns",
                                     .type = Type::integer,
                                     .help = "panels per row",
                                     .fallback = 3,
                                     .range = between(1, 12)}};
}

Options table_options() {
  return titled_options() +
         Options{
             words("title", "heads it on the page"),
             required(names(
                 "columns",
                 "columns of the summary or the timing table; behind_the_best ranks the rows")),
             selection("where", "keeps the rows whose columns have these values"),
             selection(
                 "published",
                 "for a column, its published values in the order of the rows; claims add theirs")};
}

void require_drawable(const Settings& panel) {
  const std::string& kind = panel.text("kind");
  const bool is_map = kind == "heatmap" || kind == "contour" || kind == "map";
  if (kind != "histogram" && texts_or_none(panel, "y").empty()) {
    panel.refuse("y", "is missing; name a column");
  }
  if (is_map != panel.has("z")) {
    panel.refuse("z", "belongs to every heat map and contour, and to nothing else");
  }
  for (const std::string axis : {"x", "y", "z"}) {
    const std::string key = axis + "_range";
    if (!panel.has(key)) continue;
    const arma::vec range = panel.reals(key);
    if (range.n_elem != 2 || range(0) >= range(1)) panel.refuse(key, "must be [low, high]");
    if (range(0) <= 0 && std::ranges::count(texts_or_none(panel, "log"), axis) > 0) {
      panel.refuse(key, "must be positive on a logarithmic axis");
    }
  }
}

// The figure's section comes first, and its [[figure.panel]] sections follow.
FigureSpec read_figure(std::span<const Table> sections) {
  Table own{sections[0].name, sections[0].origin, {}};
  Table shared = own;
  for (const Table::Entry& entry : sections[0].entries) {
    const bool is_own = entry.key == "title" || find_option(figure_options(), entry.key) != nullptr;
    (is_own ? own : shared).entries.push_back(entry);
  }
  FigureSpec figure{Settings(own, figure_options() + Options{words("title", "")}), {}};
  for (const Table& panel :
       sections.size() > 1 ? sections.subspan(1) : std::span(&std::as_const(shared), 1)) {
    Table merged = shared;
    merged.origin = panel.origin;
    for (const auto& [key, value] : panel.entries) merged.set(key, value);
    require_drawable(figure.panels.emplace_back(std::move(merged), panel_options()));
  }
  return figure;
}

// The name becomes part of file names and of a gnuplot script, so only plain characters are safe.
void require_file_name(const Settings& settings, std::set<std::string>& taken) {
  const std::string& name = settings.text("name");
  const auto is_plain = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '-' || c == '_';
  };
  if (name.empty() || name[0] == '-' || !std::ranges::all_of(name, is_plain)) {
    settings.refuse("name", "may hold only letters, digits, - and _; other text goes in 'title'");
  }
  if (!taken.insert(name).second) {
    settings.refuse("name", "is taken; each figure and table needs its own");
  }
}

}  // namespace

const std::vector<SectionEntry>& presentation_sections() {
  static const std::vector<SectionEntry> entries = {
      {"claim", "A statement to test against the results", claim_options()},
      {"figure", "A figure; a [[figure.panel]] takes the keys from `kind` on",
       figure_options() + panel_options()},
      {"table", "A table for print, with published values beside the measured ones",
       table_options()}};
  return entries;
}

Presentation::Presentation(std::span<const Table> sections) {
  std::set<std::string> taken;
  for (const std::span<const Table> item : presentation_items(sections)) {
    if (item[0].name == "claim") {
      claims.emplace_back(item[0], claim_options());
    } else if (item[0].name == "table") {
      require_file_name(tables.emplace_back(item[0], table_options()), taken);
    } else {
      require_file_name(figures.emplace_back(read_figure(item)).settings, taken);
    }
  }
}

std::vector<std::span<const Table>> presentation_items(std::span<const Table> sections) {
  std::vector<std::span<const Table>> items;
  for (const Table& section : sections) {
    if (section.name == "figure.panel" && !items.empty() && items.back()[0].name == "figure") {
      items.back() = {items.back().data(), items.back().size() + 1};
    } else {
      items.emplace_back(&section, 1);
    }
  }
  return items;
}

const Origin& origin_of(const Settings& settings, std::string_view key) {
  const Value* value = settings.table().find(key);
  return value != nullptr ? value->origin : settings.table().origin;
}

std::vector<std::string> texts_or_none(const Settings& settings, std::string_view key) {
  return settings.has(key) ? settings.texts(key) : std::vector<std::string>{};
}

}  // namespace dasim
