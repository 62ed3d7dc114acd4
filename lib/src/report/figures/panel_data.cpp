#include "report/figures/panel_data.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"

namespace dasim {
namespace {

constexpr std::size_t most_named_tics = 9;

// "2" for "2.0", and any other text as it is.
std::string brief(const Cell& cell) {
  return std::isnan(cell.number) ? cell.text : fmt::format("{:.12g}", cell.number);
}

// Three digits, or as many more as it takes to keep the number apart from the others.
std::string tic_text(double number, const arma::vec& all) {
  const auto spelt = [](double value, int digits) {
    return fmt::format("{:.{}g}", value, value == std::round(value) ? std::max(digits, 7) : digits);
  };
  int digits = 3;
  const auto is_confused = [&](double other) {
    return other != number && spelt(other, digits) == spelt(number, digits);
  };
  while (digits < 15 && (std::ranges::any_of(all, is_confused) ||
                         (digits < 7 && std::abs(number) >= std::pow(10, digits)))) {
    ++digits;
  }
  // A value such as 1.025 was typed so, and stays whole.
  return spelt(number, digits < 4 && spelt(number, 4) == spelt(number, 9) ? 4 : digits);
}

bool evenly_spaced(const arma::vec& sorted) {
  return sorted.n_elem < 3 || arma::range(arma::diff(sorted)) <= 1e-4 * (sorted(1) - sorted(0));
}

// The weights that interpolate linearly from `coarse` points to about 300.
arma::sp_mat refinement(arma::uword coarse) {
  const arma::uword factor = (300 / coarse) + 1;
  arma::sp_mat weights((factor * (coarse - 1)) + 1, coarse);
  for (arma::uword i = 0; i < weights.n_rows; ++i) {
    const double share = static_cast<double>(i % factor) / static_cast<double>(factor);
    weights(i, i / factor) = 1 - share;
    if (share > 0) weights(i, (i / factor) + 1) = share;
  }
  return weights;
}

// An axis of a raster: the place of each value, and the cell that it falls in.
struct RasterAxis {
  RasterAxis(const PanelData& data, std::string name, Axis& axis)
      : column(std::move(name)), places(data.place(column, true, axis)) {
    for (const auto& [text, place] : places) {
      first = std::min(first, place);
      last = std::max(last, place);
    }
    axis.log = false;
  }

  [[nodiscard]] arma::uword cell(const std::string& text) const {
    if (places.size() == 1) return 0;
    return static_cast<arma::uword>(std::lround((places.at(text) - first) / (last - first) *
                                                static_cast<double>(places.size() - 1)));
  }

  std::string column;
  std::map<std::string, double> places;
  double first = arma::datum::inf;
  double last = -arma::datum::inf;
};

}  // namespace

std::map<std::string, double> PanelData::place(const std::string& column, bool evenly,
                                               Axis& axis) const {
  Cells values;
  for (const Rows& same : group_rows(*table, rows, {column})) {
    values.push_back(cell_at(*table, same[0], column));
  }
  std::erase_if(values, [](const Cell& cell) { return cell.shown().empty(); });
  const bool numeric =
      std::ranges::all_of(values, [](const Cell& cell) { return std::isfinite(cell.number); });
  arma::vec numbers(values.size());
  if (numeric) {
    std::ranges::sort(values, {}, &Cell::number);
    std::ranges::transform(values, numbers.begin(), &Cell::number);
  }
  const bool categories = !numeric || (evenly && !evenly_spaced(numbers));
  const std::size_t tic_stride = numeric ? (values.size() / (most_named_tics + 1)) + 1 : 1;
  // A few numbers get a tic each, unless two would crowd each other.
  const arma::vec spots = axis.log ? arma::vec(arma::log(numbers)) : numbers;
  const bool named =
      categories || (tic_stride == 1 && (spots.n_elem < 2 ||
                                         arma::diff(spots).eval().min() > arma::range(spots) / 10));
  std::map<std::string, double> places;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double place = categories ? static_cast<double>(i) : numbers(i);
    places[values[i].shown()] = place;
    if (named && i % tic_stride == 0) {
      axis.tics.emplace_back(place, numeric ? tic_text(numbers(i), numbers) : values[i].shown());
    }
  }
  if (categories) {
    axis = {axis.label, false, -0.5, static_cast<double>(values.size()) - 0.5, axis.tics, true};
  }
  return places;
}

std::string PanelData::describe(std::size_t row, const std::vector<std::string>& columns) const {
  std::vector<std::string> parts;
  for (const std::string& column : columns) {
    const Cell cell = cell_at(*table, row, column);
    std::string key = column.substr(column.rfind('.') + 1);
    std::ranges::replace(key, '_', ' ');
    const bool speaks_for_itself =
        std::isnan(cell.number) && cell.text != "true" && cell.text != "false";
    if (cell.shown().empty() && column == "index") parts.emplace_back("all");
    if (cell.shown().empty()) continue;
    parts.push_back(column == "label" || speaks_for_itself
                        ? cell.text
                        : fmt::format("{} {}", key, brief(cell)));
  }
  return join(parts);
}

void fill_raster(PanelData data, Panel& panel) {
  const Settings& spec = *data.spec;
  std::erase_if(data.rows, [&](std::size_t row) {
    return data.table->text(row, spec.text("x")).empty() ||
           data.table->text(row, spec.texts("y").front()).empty();
  });
  const RasterAxis x(data, spec.text("x"), panel.x);
  const RasterAxis y(data, spec.texts("y").front(), panel.y);
  if (x.places.empty() || y.places.empty()) return;
  Raster& raster = panel.raster;
  raster = {arma::mat(y.places.size(), x.places.size(), arma::fill::value(no_value)), x.first,
            x.last, y.first, y.last};
  arma::umat filled(arma::size(raster.z));
  std::vector<double> unskilled;
  for (const std::size_t row : data.rows) {
    const std::string x_text = data.table->text(row, x.column);
    const std::string y_text = data.table->text(row, y.column);
    if (filled(y.cell(y_text), x.cell(x_text))++ > 0) {
      spec.refuse("z", "has several rows for one cell; narrow them with 'where' or 'facet'");
    }
    const double z = data.table->number(row, spec.text("z"));
    const bool shown = data.table->text(row, "status") != "diverged" && (z > 0 || !panel.z.log);
    if (shown) raster.z(y.cell(y_text), x.cell(x_text)) = z;
    if (shown && data.table->number(row, "skill") < 0) {
      unskilled.insert(unskilled.end(), {x.places.at(x_text), y.places.at(y_text), 0});
    }
  }
  if (!unskilled.empty()) {
    panel.series.push_back(
        {.title = "no skill",
         .mark = Series::Mark::no_skill,
         .colour = "#d55e00",
         .points = arma::reshape(arma::vec(unskilled), 3, unskilled.size() / 3)});
  }
  raster.two_sided = spec.has("centre");
  raster.marked.zeros(arma::size(raster.z));
  if (spec.text("kind") == "contour" && raster.z.n_rows > 1 && raster.z.n_cols > 1) {
    raster.bands = spec.count("bins");
    raster.z = refinement(raster.z.n_rows) * raster.z * refinement(raster.z.n_cols).t();
    panel.x.low = x.first;
    panel.x.high = x.last;
    panel.y.low = y.first;
    panel.y.high = y.last;
  } else if (!spec.mapping("marks").entries.empty()) {
    const Rows marked = select_rows(*data.table, spec.mapping("marks"));
    for (const std::size_t row : data.rows) {
      raster.marked(y.cell(data.table->text(row, y.column)),
                    x.cell(data.table->text(row, x.column))) =
          std::ranges::binary_search(marked, row) ? 1 : 0;
    }
  }
}

}  // namespace dasim
