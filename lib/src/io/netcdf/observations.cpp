#include "io/netcdf/observations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/no_value.hpp"
#include "core/text.hpp"
#include "io/netcdf/coordinates.hpp"
#include "io/netcdf/packing.hpp"
#include "io/netcdf/samples.hpp"
#include "io/units.hpp"

namespace dasim {
namespace {

using Variable = NetcdfFile::Variable;

const Variable* find_in_any_case(const NetcdfFile& file, const std::string& name) {
  const auto found = std::ranges::find(file.variables(), lowercase(name),
                                       [](const Variable& one) { return lowercase(one.name); });
  return found == file.variables().end() ? nullptr : &*found;
}

// The observations of one variable.
class QuantityReader {
 public:
  QuantityReader(const NetcdfFile& file, const Variable& data)
      : file_(&file), data_(&data), samples_(file, data) {}

  void add_to(ObservationFile& out, const std::string& name,
              std::vector<std::optional<Date>>& dates) const {
    const auto source = std::make_shared<ObservationSource>(
        ObservationSource{.name = out.source, .value_units = file_->text(*data_, "units")});
    std::vector<ObservationRecord> records(data_->size(), {.variable = name, .source = source});
    const arma::vec values = read_values(*file_, *data_);
    for (std::size_t k = 0; k < records.size(); ++k) records[k].value = values[k];
    read_places(records, *source);
    read_errors(records);
    read_flags(records, out.warnings);
    for (const auto& [label, part] : {std::pair("variable", &ObservationRecord::variable),
                                      std::pair("type", &ObservationRecord::type)}) {
      const std::vector<std::string> words = samples_.texts(file_->find(label));
      for (std::size_t k = 0; k < words.size(); ++k) records[k].*part = words[k];
    }
    const Variable* time = coordinate({Role::time});
    const arma::vec times = samples_.values(time);
    const std::optional<Calendar> calendar =
        time != nullptr ? calendar_of(*file_, *time) : std::nullopt;
    if (calendar && !calendar->origin) out.time_unit = calendar->unit;
    for (std::size_t k = 0; k < records.size(); ++k) {
      // An array of profiles is filled up to the longest, and that filling is no observation.
      if (std::isnan(values[k]) && data_->dimensions.size() > 1) continue;
      records[k].time = times[k];
      const bool dated = calendar && calendar->origin && !std::isnan(times[k]);
      dates.push_back(dated ? std::optional(calendar->date_of(times[k])) : std::nullopt);
      out.records.push_back(std::move(records[k]));
    }
  }

 private:
  // Those that the variable names come first.
  [[nodiscard]] std::vector<const Variable*> coordinates(std::initializer_list<Role> roles) const {
    std::vector<const Variable*> found = coordinates_of(*file_, *data_);
    for (const Variable& other : file_->variables()) found.push_back(&other);
    std::erase_if(found, [&](const Variable* one) {
      const bool ancillary =
          std::ranges::any_of(std::array{"_error", "_std", "_qc"},
                              [&](const char* end) { return lowercase(one->name).ends_with(end); });
      return one == data_ || ancillary || !one->is_numeric() || !samples_.describes(*one) ||
             std::ranges::count(roles, role_of(*file_, *one)) == 0;
    });
    return found;
  }

  [[nodiscard]] const Variable* coordinate(std::initializer_list<Role> roles) const {
    const std::vector<const Variable*> found = coordinates(roles);
    return found.empty() ? nullptr : found[0];
  }

  void read_places(std::vector<ObservationRecord>& records, ObservationSource& source) const {
    const bool on_globe = coordinate({Role::longitude}) != nullptr;
    if (on_globe) source.frame = ObservationSource::Frame::globe;
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const Variable* along = coordinate({static_cast<Role>(on_globe ? axis + 3 : axis)});
      if (along == nullptr) continue;
      source.place_units.at(axis) = file_->text(*along, "units");
      const arma::vec places = samples_.values(along);
      for (std::size_t k = 0; k < records.size(); ++k) {
        records[k].place.at(axis) = places[k];
        if (std::isnan(places[k])) records[k].value = no_value;
      }
    }
    const arma::vec indices = samples_.values(
        coordinate({Role::longitude, Role::x}) == nullptr ? file_->find("index") : nullptr);
    for (std::size_t k = 0; k < records.size(); ++k) records[k].index = indices[k];
    std::vector<Vertical> kinds;
    for (const Variable* vertical : coordinates({Role::z})) {
      const Vertical kind = vertical_of(*file_, *vertical);
      if (kind == Vertical::parametric || std::ranges::count(kinds, kind) > 0) continue;
      kinds.push_back(kind);
      read_heights(*vertical, kind, records);
    }
    for (ObservationRecord& record : records) {
      if (!kinds.empty() && record.heights.empty() && std::isnan(record.place[2])) {
        record.value = no_value;
      }
    }
  }

  void read_heights(const Variable& vertical, Vertical kind,
                    std::vector<ObservationRecord>& records) const {
    const std::string units = file_->text(vertical, "units");
    const arma::vec heights = samples_.values(&vertical);
    for (std::size_t k = 0; k < records.size(); ++k) {
      if (kind == Vertical::unspecified && !unit_factor(units, "m")) {
        records[k].place[2] = heights[k];
      } else if (!std::isnan(heights[k])) {
        records[k].heights.push_back({kind, heights[k], units});
      }
    }
  }

  // The first of these names, or else an ancillary variable that passes the test.
  template <typename Test>
  [[nodiscard]] const Variable* companion(const std::vector<std::string>& names,
                                          const Test& test) const {
    for (const Variable* other : listed_in(*file_, *data_, "ancillary_variables")) {
      if (test(*other)) return other;
    }
    for (const std::string& name : names) {
      if (const Variable* other = find_in_any_case(*file_, name)) return other;
    }
    return nullptr;
  }

  void read_errors(std::vector<ObservationRecord>& records) const {
    const std::string& name = data_->name;
    const Variable* error =
        companion({name + "_variance", name + "_error_variance", name + "_std", name + "_error",
                   name + "_err", "variance", "std", "error_std"},
                  [&](const Variable& other) {
                    return file_->text(other, "standard_name").ends_with("standard_error");
                  });
    if (error == nullptr) return;
    const bool squared = lowercase(error->name).ends_with("variance");
    const double factor =
        unit_conversion(file_->text(*error, "units"), file_->text(*data_, "units"))
            .value_or(Conversion{})
            .factor;
    const arma::vec sizes = samples_.values(error);
    for (std::size_t k = 0; k < records.size(); ++k) {
      records[k].variance = squared ? sizes[k] : factor * factor * sizes[k] * std::abs(sizes[k]);
    }
  }

  // Without `flag_meanings`, the flags are taken as those of Argo and the IODE.
  void read_flags(std::vector<ObservationRecord>& records,
                  std::vector<std::string>& warnings) const {
    const arma::vec use = samples_.values(file_->find("use"));
    for (const arma::uword k : arma::uvec(arma::find(use == 0))) {
      records[k].use = ObservationRecord::Use::withhold;
    }
    const Variable* flag = companion({data_->name + "_qc"}, [&](const Variable& other) {
      return !file_->numbers(other, "flag_values").is_empty();
    });
    if (flag == nullptr) return;
    const std::string meanings = lowercase(file_->text(*flag, "flag_meanings"));
    const std::vector<std::string_view> words = split_words(meanings, " ,");
    const arma::vec codes = file_->numbers(*flag, "flag_values");
    std::vector<double> bad = {3, 4, 9};
    if (!words.empty() && words.size() == codes.n_elem) {
      bad.clear();
      for (std::size_t i = 0; i < words.size(); ++i) {
        const auto says = [&](const char* word) {
          return words[i].find(word) != std::string_view::npos;
        };
        if (std::ranges::any_of(
                std::array{"bad", "fail", "missing", "suspect", "reject", "invalid"}, says)) {
          bad.push_back(codes[i]);
        }
      }
    } else {
      warnings.push_back(
          fmt::format("{}: '{}' does not say what its flags mean; 3, 4 and 9 are taken as bad",
                      file_->source(), flag->name));
    }
    const arma::vec flags = samples_.values(flag);
    for (std::size_t k = 0; k < records.size(); ++k) {
      if (std::ranges::count(bad, flags[k]) > 0) records[k].use = ObservationRecord::Use::flagged;
    }
  }

  const NetcdfFile* file_;
  const Variable* data_;
  Samples samples_;
};

// The variables to read, each with the name that its records get.
std::vector<std::pair<const Variable*, std::string>> observed_in(
    const NetcdfFile& file, const ObservationContext& context) {
  if (const Variable* value = file.find("value"); value != nullptr && value->is_numeric()) {
    return {{value, ""}};
  }
  std::vector<std::pair<const Variable*, std::string>> found;
  std::vector<std::string> others;
  for (const Variable& variable : file.variables()) {
    if (!variable.is_numeric() || variable.dimensions.empty() ||
        is_referred_to(file, variable, {"coordinates", "bounds", "ancillary_variables"})) {
      continue;
    }
    const std::string standard_name = file.text(variable, "standard_name");
    const auto match = std::ranges::find_if(context.quantities, [&](const auto& quantity) {
      const Variable* namesake = find_in_any_case(file, quantity.first);
      return namesake != nullptr ? namesake == &variable
                                 : !standard_name.empty() && quantity.second == standard_name;
    });
    const bool taken =
        match != context.quantities.end() &&
        std::ranges::count(found, match->first, [](const auto& one) { return one.second; }) > 0;
    if (match != context.quantities.end() && !taken) found.emplace_back(&variable, match->first);
    if (role_of(file, variable) == Role::unknown) others.push_back(variable.name);
  }
  if (!found.empty()) return found;
  throw InputError(
      Origin{file.source()},
      fmt::format("has no variable with the name or the standard name of one in the ensemble; say "
                  "what one of "
                  "{} observes, as in --set types.{}=NAME",
                  shortened(join(others), 200), others.empty() ? "VARIABLE" : others[0]));
}

}  // namespace

ObservationFile read_netcdf_observations(const std::filesystem::path& path,
                                         const ObservationContext& context) {
  const NetcdfFile file(path, NetcdfFile::Mode::read);
  ObservationFile out{.source = path.string()};
  std::vector<std::optional<Date>> dates;
  for (const auto& [variable, name] : observed_in(file, context)) {
    out.declared_types.push_back(name);
    QuantityReader(file, *variable).add_to(out, name, dates);
  }
  assign_dates(out, dates, context.calendar);
  return out;
}

}  // namespace dasim
