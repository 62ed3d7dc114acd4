#include "offline/store/member_files.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <set>

#include "core/no_value.hpp"
#include "core/registry.hpp"
#include "io/netcdf/coordinates.hpp"
#include "io/netcdf/packing.hpp"
#include "io/units.hpp"

namespace dasim {
namespace {

using Variable = NetcdfFile::Variable;

// Each member has an input, an output and perhaps scratch files open at once.
void allow_many_open_files() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = std::max(limit.rlim_cur, std::min<rlim_t>(limit.rlim_max, 1U << 16U));
  setrlimit(RLIMIT_NOFILE, &limit);
}

std::string member_dimension_of(const NetcdfFile& file, const std::string& given) {
  std::set<std::string> names;
  for (const Variable& variable : file.variables()) {
    for (const NetcdfFile::Dimension& dimension : variable.dimensions) names.insert(dimension.name);
  }
  if (names.contains(given)) return given;
  if (!given.empty()) {
    throw InputError(Origin{file.source()},
                     fmt::format("has no dimension '{}'; {}", given,
                                 suggest(given, {names.begin(), names.end()})));
  }
  for (const char* usual : {"member", "members", "ensemble", "ens", "ensemble_member", "ens_member",
                            "realization", "number"}) {
    const auto found =
        std::ranges::find(names, usual, [](const std::string& name) { return lowercase(name); });
    if (found != names.end()) return *found;
  }
  for (const Variable& variable : file.variables()) {
    if (variable.dimensions.size() == 1 && file.text(variable, "standard_name") == "realization") {
      return variable.dimensions[0].name;
    }
  }
  return {};
}

// What DART keeps beside a variable: its mean and spread, and its inflation.
bool is_companion(const NetcdfFile& file, const std::string& name) {
  return std::ranges::any_of(
      std::array{"_mean", "_sd", "_priorinf_mean", "_priorinf_sd"}, [&](std::string_view suffix) {
        return name.ends_with(suffix) &&
               file.find(name.substr(0, name.size() - suffix.size())) != nullptr;
      });
}

std::size_t members_in(const Variable& variable, const std::string& dimension) {
  const auto found =
      std::ranges::find(variable.dimensions, dimension, &NetcdfFile::Dimension::name);
  return found == variable.dimensions.end() ? 1 : found->size;
}

std::vector<std::string> likely_state(const MemberFiles& all) {
  const NetcdfFile& file = all.files.front();
  const std::string& member = all.source.hints.member_dimension;
  std::set<const Variable*> describing;
  for (const Variable& variable : file.variables()) {
    for (const Variable* other : coordinates_of(file, variable)) describing.insert(other);
    for (const char* attribute : {"bounds", "node_coordinates", "face_coordinates"}) {
      for (const Variable* other : listed_in(file, variable, attribute)) describing.insert(other);
    }
  }
  std::vector<std::string> names;
  for (const Variable& variable : file.variables()) {
    const bool varies = member.empty() ? variable.size() > 1 && !is_companion(file, variable.name)
                                       : variable.has_dimension(member);
    const bool real =
        variable.is_floating() || (variable.is_numeric() && Packing(file, variable).is_packed());
    if (varies && real && !describing.contains(&variable)) names.push_back(variable.name);
  }
  return names;
}

bool is_same_in_all_members(const MemberFiles& all, const Variable& variable) {
  NetcdfFile::Box box = NetcdfFile::Box::whole(variable);
  const auto member = static_cast<std::size_t>(std::ranges::find(variable.dimensions,
                                                                 all.source.hints.member_dimension,
                                                                 &NetcdfFile::Dimension::name) -
                                               variable.dimensions.begin());
  const std::size_t members = member < box.count.size() ? std::exchange(box.count[member], 1) : 1;
  const arma::vec first = all.files.front().read(variable, box);
  for (const NetcdfFile& file : all.files) {
    const Variable* own = file.find(variable.name);
    if (own == nullptr ||
        NetcdfFile::Box::whole(*own).count != NetcdfFile::Box::whole(variable).count) {
      return false;
    }
    for (std::size_t j = 0; j < members; ++j) {
      if (member < box.count.size()) box.start[member] = j;
      if (!same_numbers(file.read(*own, box), first, 0)) return false;
    }
  }
  return members * all.files.size() > 1;
}

// Of the variables that were not asked for by name, those that all members share may be no state.
void find_fields(MemberFiles& all, const std::vector<std::string>& names) {
  const NetcdfFile& file = all.files.front();
  const EnsembleSource& source = all.source;
  std::vector<std::string> skipped;
  const auto skips = [&](const Variable& variable) {
    const bool constant = source.variables.empty() && is_same_in_all_members(all, variable);
    if (constant) skipped.push_back(variable.name);
    return constant;
  };
  for (const std::string& name : names) {
    const Variable& variable = find_named(file.variables(), name, "variable", {file.source()});
    const std::string& member = source.hints.member_dimension;
    if (std::ranges::count(names, name) > 1) {
      throw InputError(Origin{"--variables"}, fmt::format("names '{}' twice", name));
    }
    if (!variable.is_numeric() || variable.size() == 0 ||
        (all.files.size() == 1 && !member.empty() && !variable.has_dimension(member))) {
      throw InputError(
          Origin{file.source()},
          fmt::format("'{}' does not hold numbers for each member; leave it out with --variables",
                      name));
    }
    try {
      all.fields.push_back(read_grid(file, variable, source.hints));
    } catch (const InputError&) {
      if (!skips(variable)) throw;
    }
  }
  const bool on_sphere =
      std::ranges::any_of(all.fields, [](const NetcdfGrid& field) { return field.grid.on_sphere; });
  const auto has_time = [&](const NetcdfGrid& field) {
    return std::ranges::any_of(file.find(field.grid.name)->dimensions, [](const auto& dimension) {
      return lowercase(dimension.name).find("time") != std::string::npos;
    });
  };
  const bool timed = std::ranges::any_of(all.fields, has_time);
  std::erase_if(all.fields, [&](const NetcdfGrid& field) {
    const Variable& variable = *file.find(field.grid.name);
    const Role role = role_of(file, variable);
    const bool describes = (timed && !has_time(field)) ||
                           (on_sphere && (!field.grid.on_sphere || role == Role::longitude ||
                                          role == Role::latitude)) ||
                           is_referred_to(file, variable, {"formula_terms", "cell_measures"});
    return source.skips_constants && describes && skips(variable);
  });
  if (!skipped.empty()) {
    all.remarks.note(
        fmt::format("no state, since all members share them: {}", shortened(join(skipped), 200)));
  }
  if (all.fields.empty()) {
    throw InputError(Origin{file.source()},
                     "has no variable that looks like a state; name some with --variables");
  }
}

bool have_same_units(const std::string& first, const std::string& second) {
  const std::optional<Conversion> line = unit_conversion(first, second);
  return first.empty() || second.empty() ||
         (line && std::abs(line->factor - 1) < 1e-12 && line->offset == 0);
}

// Compares one more member's file with the first.
class MemberComparison {
 public:
  MemberComparison(const MemberFiles& all, const NetcdfFile& file)
      : all_(&all), first_(&all.files.front()), file_(&file) {}

  void compare(NetcdfGrid& field) {
    const std::string& member = all_->source.hints.member_dimension;
    const Variable& variable = counterpart(field.grid.name);
    if (members_in(variable, member) > 1) {
      refuse("holds several members; give one such file, or one file per member");
    }
    const auto along = match_dimensions(variable, field, member, true);
    bool same_shape = along && variable.size() == field.grid.size();
    for (std::size_t d = 0; along && d < along->size(); ++d) {
      same_shape = same_shape && ((*along)[d] == field.grid.shape.size() ||
                                  variable.dimensions[d].size == field.grid.shape[(*along)[d]]);
    }
    if (!same_shape || !has_same_coordinate(field.sources[0]) ||
        !has_same_coordinate(field.sources[1])) {
      refuse_grid(field);
    }
    if (!has_same_coordinate(field.sources[2])) take_as_heights(field);
    for (const std::string& term :
         field.heights ? field.heights->terms : std::vector<std::string>{}) {
      if (!match_dimensions(counterpart(term), field, member, true)) refuse_grid(field);
    }
  }

 private:
  [[noreturn]] void refuse(const std::string& reason) const {
    throw InputError(Origin{file_->source()}, reason);
  }
  [[noreturn]] void refuse_grid(const NetcdfGrid& field) const {
    refuse(fmt::format("'{}' has another grid than in {}", field.grid.name, first_->source()));
  }

  [[nodiscard]] const Variable& counterpart(const std::string& name) const {
    const Variable& variable = find_named(file_->variables(), name, "variable", {file_->source()});
    const std::string units = file_->text(variable, "units");
    const std::string expected = first_->text(*first_->find(name), "units");
    if (!variable.is_numeric()) refuse(fmt::format("'{}' holds no numbers", name));
    if (!have_same_units(units, expected) &&
        (is_known_unit(units) || is_known_unit(expected) || role_of(*file_, variable) == Role::z)) {
      refuse(fmt::format("'{}' has the units '{}', but '{}' in {}; convert one", name, units,
                         expected, first_->source()));
    }
    return variable;
  }

  bool has_same_coordinate(const std::string& name) {
    if (name.empty() || agreed_.contains(name)) return true;
    const Variable& own = counterpart(name);
    const Variable& expected = *first_->find(name);
    if (lowercase(file_->text(own, "positive")) != lowercase(first_->text(expected, "positive"))) {
      refuse(fmt::format("'{}' has another direction ('positive') than in {}", name,
                         first_->source()));
    }
    const bool same = same_numbers(read_values(*first_, expected), read_values(*file_, own), 1e-6);
    if (same) agreed_.insert(name);
    return same;
  }

  // Layers may lie at other heights in each member. Levels in another order, or another single
  // level, are a mistake.
  void take_as_heights(NetcdfGrid& field) const {
    std::optional<Grid::Axis>& axis = field.grid.axes[2];
    const arma::vec own = read_values(*file_, counterpart(field.sources[2]));
    if (!axis || field.heights || axis->kind == Vertical::pressure || own.n_elem < 2 ||
        own.n_elem != axis->values.n_elem ||
        (own.back() > own.front()) != (axis->values.back() > axis->values.front())) {
      refuse_grid(field);
    }
    field.notes.push_back(fmt::format(
        "'{}' differs between the members, and each is interpolated at its own", field.sources[2]));
    field.heights = heights_by_sum(*first_, std::exchange(field.sources[2], {}));
    axis = Grid::Axis{axis->dimensions, arma::regspace(0, static_cast<double>(own.n_elem) - 1), "",
                      false};
  }

  const MemberFiles* all_;
  const NetcdfFile* first_;
  const NetcdfFile* file_;
  std::set<std::string> agreed_;
};

std::vector<std::string> labels_of(const MemberFiles& all) {
  std::vector<std::string> labels;
  for (const NetcdfFile& file : all.files) {
    const Variable* variable = file.find(all.source.hints.member_dimension);
    for (const Variable& other : file.variables()) {
      if (variable == nullptr &&
          (other.name == "realization" || file.text(other, "standard_name") == "realization")) {
        variable = &other;
      }
    }
    if (variable == nullptr) return {};
    std::ranges::copy(file.read_texts(*variable), std::back_inserter(labels));
    for (const double number :
         variable->is_numeric() ? read_values(file, *variable) : arma::vec()) {
      labels.push_back(fmt::format("{}", number));
    }
  }
  return labels.size() == all.members ? labels : std::vector<std::string>{};
}

}  // namespace

MemberFiles::MemberFiles(EnsembleSource given) : source(std::move(given)) {
  if (source.files.size() > 100) allow_many_open_files();
  for (const std::filesystem::path& path : source.files) {
    files.emplace_back(path, NetcdfFile::Mode::read);
  }
  source.hints.member_dimension = member_dimension_of(files.front(), source.hints.member_dimension);
  find_fields(*this, source.variables.empty() ? likely_state(*this) : source.variables);
  members = files.size() > 1 ? files.size()
                             : members_in(*files.front().find(fields[0].grid.name),
                                          source.hints.member_dimension);
  for (std::size_t f = 0; f < files.size() && files.size() > 1; ++f) {
    MemberComparison comparison(*this, files[f]);
    for (NetcdfGrid& field : fields) comparison.compare(field);
  }
  source.variables.clear();
  for (const NetcdfGrid& field : fields) {
    source.variables.push_back(field.grid.name);
    for (const std::string& note : field.notes) remarks.note(note);
  }
  labels = labels_of(*this);
}

}  // namespace dasim
