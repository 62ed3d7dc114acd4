#include "experiment/cycling/netcdf_members.hpp"

#include <fmt/format.h>
#include <deque>

#include "core/platform.hpp"
#include "io/netcdf/file.hpp"
#include "space/model_grids.hpp"

namespace dasim {
namespace {

// The variables of a new file. Their values wait until all are defined.
class MemberVariables {
 public:
  explicit MemberVariables(NetcdfFile& file) : file_(&file) {}

  void add(const std::string& name, const std::vector<NetcdfFile::Dimension>& dimensions,
           const NetcdfFile::Attributes& attributes, arma::vec values) {
    all_.push_back({file_->define(name, NetcdfFile::Content::reals, dimensions, attributes),
                    attributes, std::move(values)});
  }

  // Fields share a coordinate where they agree. Otherwise the field's name joins the usual one.
  std::string coordinate(std::string name, const std::string& field,
                         const NetcdfFile::Attributes& attributes, const arma::vec& values) {
    for (const Entry& known : all_) {
      if (known.attributes == attributes && std::ranges::equal(known.values, values)) {
        return known.variable.name;
      }
    }
    if (std::ranges::any_of(all_,
                            [&](const Entry& known) { return known.variable.name == name; })) {
      name += "_" + field;
    }
    std::vector<NetcdfFile::Dimension> along;
    if (values.n_elem > 1) along.push_back({name, values.n_elem});
    add(name, along, attributes, values);
    return name;
  }

  void write() const {
    for (const Entry& entry : all_) file_->write(entry.variable, entry.values);
  }

 private:
  struct Entry {
    NetcdfFile::Variable variable;
    NetcdfFile::Attributes attributes;
    arma::vec values;
  };

  NetcdfFile* file_;
  std::deque<Entry> all_;
};

}  // namespace

void write_netcdf_members(const std::filesystem::path& path, const Model& model,
                          const PhysicalModel& physical, const arma::mat& members, double time) {
  const std::array<NetcdfFile::Attributes, 3> of_axis = {
      {{{"standard_name", "longitude"}, {"units", "degrees_east"}},
       {{"standard_name", "latitude"}, {"units", "degrees_north"}},
       {{"long_name", physical.vertical_name()}, {"units", "1"}, {"positive", "down"}}}};
  const std::scoped_lock lock(NetcdfFile::mutex());
  NetcdfFile file(path, members.n_elem < 500'000'000 ? NetcdfFile::Mode::create
                                                     : NetcdfFile::Mode::create_large);
  MemberVariables variables(file);
  variables.add(
      "time", {},
      {{"units", physical.time_unit() + " since 2000-01-01"}, {"calendar", "proleptic_gregorian"}},
      {time});
  const std::vector<Field> fields = model.fields();
  for (std::size_t f = 0; f < fields.size(); ++f) {
    const Grid grid = grid_of_field(fields[f], model.geometry());
    std::vector<NetcdfFile::Dimension> dimensions = {{"member", members.n_cols}};
    std::string scalars = "time";
    for (const std::size_t k : {2U, 1U, 0U}) {
      const arma::vec values = grid.axes.at(k).value_or(Grid::Axis{}).values;
      const char* usual = std::array{"lon", "lat", values.n_elem > 1 ? "lev" : "surface"}.at(k);
      const std::string name = variables.coordinate(usual, grid.name, of_axis.at(k), values);
      if (values.n_elem > 1) {
        dimensions.push_back({name, values.n_elem});
      } else {
        scalars += " " + name;
      }
    }
    variables.add(
        grid.name, dimensions, {{"units", physical.field_units()[f]}, {"coordinates", scalars}},
        arma::vectorise(members.rows(fields[f].first, fields[f].first + fields[f].size - 1)));
  }
  file.finish_defining({{"Conventions", "CF-1.8"}, {"source", fmt::format("dasim {}", version())}});
  variables.write();
  file.close();
}

}  // namespace dasim
