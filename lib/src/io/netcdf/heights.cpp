#include "io/netcdf/heights.hpp"

#include <cmath>
#include <map>
#include <numeric>

#include "core/registry.hpp"
#include "core/text.hpp"
#include "io/netcdf/coordinates.hpp"
#include "io/units.hpp"

namespace dasim {
namespace {

using Terms = std::span<const double>;

struct Formula {
  std::string_view standard_name;
  Vertical kind;
  std::vector<std::string> terms;  // The first has the result's unit.
  std::size_t like_terms;          // So many from the first on have a unit of that kind.
  double (*value)(Terms);
};

double stretched_depth(Terms t) {
  const auto [depth, eta, critical, s, a, b] = std::tuple(t[0], t[1], t[2], t[3], t[4], t[5]);
  const double curve = ((1 - b) * std::sinh(a * s) / std::sinh(a)) +
                       (b * ((std::tanh(a * (s + 0.5)) / (2 * std::tanh(a / 2))) - 0.5));
  return (eta * (1 + s)) + (critical * s) + ((depth - critical) * curve);
}

const std::vector<Formula>& formulas() {
  constexpr std::string_view hybrid = "atmosphere_hybrid_sigma_pressure_coordinate";
  static const std::vector<Formula> all = {
      {hybrid,
       Vertical::pressure,
       {"ps", "ap", "b"},
       2,
       [](Terms t) { return t[1] + (t[2] * t[0]); }},
      {hybrid,
       Vertical::pressure,
       {"ps", "p0", "a", "b"},
       2,
       [](Terms t) { return (t[2] * t[1]) + (t[3] * t[0]); }},
      {"atmosphere_sigma_coordinate",
       Vertical::pressure,
       {"ps", "ptop", "sigma"},
       2,
       [](Terms t) { return t[1] + (t[2] * (t[0] - t[1])); }},
      {"atmosphere_sigma_coordinate",
       Vertical::pressure,
       {"ps", "sigma"},
       1,
       [](Terms t) { return t[1] * t[0]; }},
      {"atmosphere_ln_pressure_coordinate",
       Vertical::pressure,
       {"p0", "lev"},
       1,
       [](Terms t) { return t[0] * std::exp(-t[1]); }},
      {"atmosphere_hybrid_height_coordinate",
       Vertical::height,
       {"orog", "a", "b"},
       2,
       [](Terms t) { return t[1] + (t[2] * t[0]); }},
      {"ocean_sigma_coordinate",
       Vertical::height,
       {"depth", "eta", "sigma"},
       2,
       [](Terms t) { return t[1] + (t[2] * (t[0] + t[1])); }},
      {"ocean_s_coordinate",
       Vertical::height,
       {"depth", "eta", "depth_c", "s", "a", "b"},
       3,
       stretched_depth},
      {"ocean_s_coordinate_g1",
       Vertical::height,
       {"depth", "eta", "depth_c", "s", "C"},
       3,
       [](Terms t) {
         const double at_rest = (t[2] * t[3]) + ((t[0] - t[2]) * t[4]);
         return at_rest + (t[1] * (1 + (at_rest / t[0])));
       }},
      {"ocean_s_coordinate_g2",
       Vertical::height,
       {"depth", "eta", "depth_c", "s", "C"},
       3,
       [](Terms t) {
         return t[1] + ((t[1] + t[0]) * ((t[2] * t[3]) + (t[0] * t[4])) / (t[2] + t[0]));
       }}};
  return all;
}

// Brings the leading terms to the unit of the first before the formula sees them.
HeightField in_one_unit(const NetcdfFile& file, HeightField field, std::size_t like_terms) {
  field.units = file.text(*file.find(field.terms[0]), "units");
  std::vector<double> factors(field.terms.size(), 1);
  for (std::size_t i = 1; i < like_terms; ++i) {
    factors[i] =
        unit_factor(file.text(*file.find(field.terms[i]), "units"), field.units).value_or(1);
  }
  field.formula = [factors, formula = field.formula](Terms values) {
    std::array<double, 8> converted{};
    for (std::size_t i = 0; i < values.size(); ++i) converted.at(i) = factors[i] * values[i];
    return formula(std::span(converted).first(values.size()));
  };
  return field;
}

}  // namespace

std::optional<HeightField> heights_by_formula(const NetcdfFile& file,
                                              const NetcdfFile::Variable& coordinate) {
  const std::string listed = file.text(coordinate, "formula_terms");
  const std::vector<std::string_view> words = split_words(listed, " :,");
  std::map<std::string, std::string> variables;
  for (std::size_t i = 0; i + 1 < words.size(); i += 2) {
    variables[lowercase(words[i])] = words[i + 1];
  }
  for (const Formula& formula : formulas()) {
    if (formula.standard_name != file.text(coordinate, "standard_name") ||
        formula.terms.size() != variables.size()) {
      continue;
    }
    HeightField field{.kind = formula.kind, .formula = formula.value};
    for (const std::string& term : formula.terms) {
      const auto named = variables.find(lowercase(term));
      const NetcdfFile::Variable* variable =
          named != variables.end() ? file.find(named->second) : nullptr;
      if (variable != nullptr && variable->is_numeric()) field.terms.push_back(variable->name);
    }
    if (field.terms.size() == formula.terms.size()) {
      return in_one_unit(file, field, formula.like_terms);
    }
  }
  return std::nullopt;
}

HeightField heights_by_sum(const NetcdfFile& file, const std::string& names) {
  HeightField field;
  for (const std::string_view name : split_words(names, "+ ")) {
    const NetcdfFile::Variable& term =
        find_named(file.variables(), name, "variable", {file.source()});
    if (term.is_numeric()) field.terms.push_back(term.name);
  }
  if (field.terms.empty() || field.terms.size() > 8) {
    throw InputError(Origin{"--heights"}, "needs one to eight numeric variables, as in P+PB");
  }
  const NetcdfFile::Variable& first = *file.find(field.terms[0]);
  const std::optional<double> geopotential = unit_factor(file.text(first, "units"), "m2 s-2");
  constexpr double gravity = 9.80665;
  field.formula = [factor = geopotential.value_or(gravity) / gravity](Terms values) {
    return factor * std::accumulate(values.begin(), values.end(), 0.0);
  };
  field.kind = geopotential ? Vertical::height : vertical_of(file, first);
  field = in_one_unit(file, field, field.terms.size());
  if (geopotential) field.units = "m";
  return field;
}

}  // namespace dasim
