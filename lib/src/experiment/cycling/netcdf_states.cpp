#include "experiment/cycling/netcdf_states.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <functional>

#include "core/options/values.hpp"
#include "core/platform.hpp"
#include "core/text.hpp"

namespace dasim {
namespace {

using Content = NetcdfFile::Content;
using Dimension = NetcdfFile::Dimension;

// One column per case, filled up with NaN; or a single column if all agree.
arma::mat per_case(const Plan& plan, const std::function<arma::vec(const Scenario&)>& values_of) {
  std::vector<arma::vec> columns;
  columns.reserve(plan.cases.size());
  for (const Case& one : plan.cases) columns.push_back(values_of(*one.scenario));
  const auto same = [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); };
  if (std::ranges::all_of(columns, [&](const arma::vec& column) {
        return std::ranges::equal(column, columns[0], same);
      })) {
    columns.resize(1);
  }
  const arma::uword rows = std::ranges::max_element(columns, {}, &arma::vec::size)->n_elem;
  arma::mat table(std::max<arma::uword>(rows, 1), columns.size(), arma::fill::value(no_value));
  for (std::size_t c = 0; c < columns.size(); ++c) std::ranges::copy(columns[c], table.colptr(c));
  return table;
}

arma::vec written_times(const Scenario& scenario, std::size_t every) {
  const ObservationPlan& plan = scenario.observations;
  arma::vec times(scenario.cycles / every);
  for (arma::uword i = 0; i < times.n_elem; ++i) {
    const std::size_t cycle = (i + 1) * every;
    times(i) = plan.is_twin() ? scenario.prior.time + (static_cast<double>(plan.steps_to(cycle)) *
                                                       scenario.forecast.model->dt())
                              : plan.record[cycle - 1].time;
  }
  return times;
}

// netCDF needs all definitions before any data, so the writes are queued until `write`.
class CoordinateWriter {
 public:
  CoordinateWriter(NetcdfFile& file, Dimension cases) : file_(&file), cases_(std::move(cases)) {}

  void numbers(const std::string& name, const Dimension& along, const arma::mat& values,
               const NetcdfFile::Attributes& attributes, Content content = Content::reals) {
    if (arma::uvec(arma::find_finite(values)).is_empty()) return;
    const auto variable = file_->define(
        name, content, values.n_cols > 1 ? std::vector{cases_, along} : std::vector{along},
        attributes, values.has_nan());
    writes_.emplace_back([=, this] { file_->write(variable, arma::vectorise(values)); });
    if (name != along.name) auxiliaries_.push_back(name);
  }

  void texts(const std::string& name, const Dimension& along,
             const std::vector<std::string>& values, const std::string& meaning) {
    const std::size_t letters =
        std::max<std::size_t>(1, std::ranges::max_element(values, {}, &std::string::size)->size());
    const auto variable =
        file_->define(name, Content::letters, {along, {name + "_letters", letters}},
                      {{"long_name", meaning}, {"_Encoding", "utf-8"}});
    writes_.emplace_back([=, this] { file_->write_texts(variable, values); });
    auxiliaries_.push_back(name);
  }

  void swept(const Plan& plan, const std::string& column) {
    std::vector<std::string> words;
    std::vector<double> values;
    bool numeric = true;
    for (const Case& one : plan.cases) {
      const Value* value = one.coordinates.find(column);
      words.push_back(value != nullptr ? to_plain(*value) : "");
      values.push_back(value != nullptr ? as_number(*value).value_or(no_value) : no_value);
      numeric = numeric && (value == nullptr || as_number(*value));
    }
    std::string name = column;
    std::ranges::replace(name, '.', '_');
    numeric ? numbers(name, cases_, arma::vec(values), {{"long_name", column}})
            : texts(name, cases_, words, column);
  }

  [[nodiscard]] std::string auxiliaries() const { return join(auxiliaries_, " "); }
  void write() const {
    for (const auto& one : writes_) one();
  }

 private:
  NetcdfFile* file_;
  Dimension cases_;
  std::vector<std::function<void()>> writes_;
  std::vector<std::string> auxiliaries_;
};

}  // namespace

struct NetcdfStates::Shape {
  explicit Shape(const Plan& plan)
      : times(per_case(plan, [&](const Scenario& scenario) {
          return written_times(scenario, plan.output.trace_every);
        })) {
    std::size_t repeats = 1;
    for (const Case& one : plan.cases) {
      repeats = std::max(repeats, std::min(one.scenario->repeats, plan.output.trace_repeats));
      if (largest == nullptr || one.scenario->forecast.model->size() > largest->size()) {
        largest = one.scenario->forecast.model.get();
      }
    }
    indices = written_variables(plan.output, largest->size());
    dimensions = {{"case", plan.cases.size()},
                  {"repeat", repeats},
                  {times.n_cols > 1 ? "cycle" : "time", times.n_rows},
                  {"index", indices.n_elem}};
  }

  // The older format, which more programs read, ends at 4 GB per variable.
  [[nodiscard]] NetcdfFile::Mode mode() const {
    return NetcdfFile::Variable{.dimensions = dimensions}.size() < 500'000'000
               ? NetcdfFile::Mode::create
               : NetcdfFile::Mode::create_large;
  }

  arma::mat times;
  const Model* largest = nullptr;
  arma::uvec indices;
  std::vector<Dimension> dimensions;
};

NetcdfStates::NetcdfStates(const Plan& plan, const std::filesystem::path& path)
    : NetcdfStates(plan, path, Shape(plan)) {}

NetcdfStates::NetcdfStates(const Plan& plan, const std::filesystem::path& path, const Shape& shape)
    : plan_(&plan), file_(path, shape.mode()) {
  const std::vector<Dimension>& along = shape.dimensions;
  CoordinateWriter coordinates(file_, along[0]);
  std::vector<std::string> labels;
  std::vector<std::string> names;
  for (const Case& one : plan.cases) {
    labels.push_back(one.label);
    names.push_back(one.method->name);
  }
  coordinates.texts("label", along[0], labels, "label of the case");
  coordinates.texts("method", along[0], names, "method of the case");
  for (const std::string& column : plan.swept_columns) coordinates.swept(plan, column);
  coordinates.numbers(
      "repeat", along[1], arma::regspace(0, static_cast<double>(along[1].size) - 1),
      {{"long_name", "number of the truth"}, {"standard_name", "realization"}, {"units", "1"}},
      Content::integers);
  const Calendar calendar = plan.cases.front().scenario->observations.dates.value_or(Calendar{});
  const std::string dated = calendar.units_text();
  coordinates.numbers(
      "time", along[2], shape.times,
      dated.empty()
          ? NetcdfFile::Attributes{{"long_name", "model time"}, {"units", "1"}}
          : NetcdfFile::Attributes{
                {"standard_name", "time"}, {"units", dated}, {"calendar", calendar.name}});
  coordinates.numbers("index", along[3], arma::conv_to<arma::vec>::from(shape.indices),
                      {{"long_name", "number of the state variable"}}, Content::integers);
  names.clear();
  const std::vector<Field> fields = shape.largest->fields();
  for (const arma::uword i : shape.indices) {
    names.push_back(std::ranges::find_if(fields, [&](const Field& field) {
                      return i < field.first + field.size;
                    })->name);
  }
  coordinates.texts("field", along[3], names, "field of the state variable");
  const Geometry* space = shape.largest->geometry();
  const bool on_sphere = space != nullptr && space->sphere_radius > 0;
  for (const arma::uword axis : {0U, 1U, 2U}) {
    const arma::mat places = per_case(plan, [&](const Scenario& scenario) -> arma::vec {
      const Geometry* geometry = scenario.forecast.model->geometry();
      if (geometry == nullptr || axis >= geometry->periods.n_elem) return {};
      return geometry
          ->coordinates(arma::uvec{axis},
                        written_variables(plan.output, geometry->coordinates.n_cols))
          .t();
    });
    coordinates.numbers(std::array{"x", "z", "lev"}.at(axis), along[3], places,
                        {{"long_name", "coordinate of the state variable"}});
    if (!on_sphere || axis == 2) continue;
    coordinates.numbers(axis == 0 ? "lon" : "lat", along[3], places,
                        {{"units", axis == 0 ? "degrees_east" : "degrees_north"}});
  }
  for (const std::string_view name : state_quantities) {
    std::string meaning(name);
    std::ranges::replace(meaning, '_', ' ');
    quantities_.push_back(
        file_.define(std::string(name), Content::reals, along,
                     {{"long_name", meaning}, {"coordinates", coordinates.auxiliaries()}}, true));
  }
  file_.finish_defining({{"Conventions", "CF-1.8"},
                         {"title", plan.recipe.title()},
                         {"source", fmt::format("dasim {}", version())}});
  coordinates.write();
}

Trace NetcdfStates::trace() {
  return {"states.nc", {}, [](const Trace::Run& run, const CycleRecord& record) {
            const arma::mat values = state_values(
                record, written_variables(run.plan->output, record.forecast.mean.n_elem));
            return std::string(reinterpret_cast<const char*>(values.memptr()),
                               values.n_elem * sizeof(double));
          }};
}

void NetcdfStates::add(std::size_t case_number, std::size_t repeat,
                       const std::filesystem::path& part) {
  const std::size_t size = plan_->cases[case_number].scenario->forecast.model->size();
  arma::mat values(written_variables(plan_->output, size).n_elem, state_quantities.size());
  const auto bytes = static_cast<std::streamsize>(values.n_elem * sizeof(double));
  std::ifstream stream(part, std::ios::binary);
  if (!stream) throw RunError(fmt::format("cannot read {}", part.string()));
  for (std::size_t time = 0; stream.read(reinterpret_cast<char*>(values.memptr()), bytes); ++time) {
    for (arma::uword k = 0; k < values.n_cols; ++k) {
      file_.write_row(quantities_[k], {case_number, repeat, time}, values.col(k));
    }
  }
}

}  // namespace dasim
