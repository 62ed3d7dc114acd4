// The native half of the Python package. It only carries values to api/ and back.
#include <mutex>

#include "api/catalog.hpp"
#include "api/data_folder.hpp"
#include "api/ensemble_files.hpp"
#include "api/manual.hpp"
#include "api/recipe_job.hpp"
#include "api/stored_results.hpp"
#include "conversions.hpp"
#include "core/options/values.hpp"
#include "core/platform.hpp"
#include "parallel/blas.hpp"

namespace dasim::python {
namespace {

using Texts = std::vector<std::string>;

std::vector<std::filesystem::path> paths_from(const py::handle& names) {
  const auto texts = names.cast<Texts>();
  return {texts.begin(), texts.end()};
}

std::size_t threads_from(const py::dict& given) {
  return given["threads"].is_none() ? available_threads() : given["threads"].cast<std::size_t>();
}

// An ensemble is a list of files, or an array whose copy goes into `members`.
void fill(EnsembleJob& job, const py::dict& given, arma::mat& members, const Origin& origin) {
  if (py::isinstance<py::list>(given["ensemble"])) {
    job.ensemble.files = paths_from(given["ensemble"]);
    job.out = given["out"].cast<std::string>();
  } else {
    members = matrix_from(given["ensemble"]);
    job.ensemble.members = &members;
  }
  job.ensemble.variables = given["variables"].cast<Texts>();
  job.ensemble.hints = {given["member_dimension"].cast<std::string>(),
                        given["heights"].cast<Texts>(), given["mask"].cast<Texts>()};
  job.name = given["name"].cast<std::string>();
  job.entries = entries_from(given["keys"], origin);
  job.seed = given["seed"].cast<std::uint64_t>();
  job.team.threads = threads_from(given);
}

CsvFile cells_from(const py::handle& rows) {
  std::vector<CsvRow> all;
  for (const py::handle row : rows) all.push_back({all.size(), row.cast<Texts>()});
  return {"observations", std::move(all)};
}

// A recipe's file, if it has one, followed by sections that were written in Python.
TomlFile recipe_from(const std::filesystem::path& file, const py::handle& sections) {
  const Origin origin{"recipe"};
  TomlFile recipe = file.empty() ? TomlFile{{.origin = origin}, {}} : read_toml_file(file);
  for (const auto& [name, pairs] :
       sections.cast<std::vector<std::pair<std::string, py::object>>>()) {
    (name.empty() ? recipe.top : recipe.sections.emplace_back()) = {name, origin,
                                                                    entries_from(pairs, origin)};
  }
  return recipe;
}

// One call of analyze, forecast or run, with the user's functions that take part in it.
class Call {
 public:
  void stop() { stopped_ = true; }
  [[nodiscard]] bool is_stopped() const { return stopped_; }
  // Frees the functions' names at once, even if a traceback keeps this object.
  void close() {
    functions_ = {};
    kept_.clear();
  }

  std::string add_model(const py::object& function) {
    return functions_.add_model(model_function(kept_.emplace_back(function)));
  }

  std::string add_filter(const std::string& name, const py::object& function,
                         const py::list& keys) {
    return functions_.add_filter(name, filter_function(kept_.emplace_back(function)),
                                 table_of(entries_from(keys, {name})));
  }

  py::tuple analyze(const py::dict& given) {
    AnalysisJob job;
    arma::mat members;
    arma::mat statics;
    fill(job, given, members, {"dasim.analyze"});
    job.observations = paths_from(given["observation_files"]);
    if (job.observations.empty()) job.observation_cells = cells_from(given["observation_rows"]);
    if (!given["predicted"].is_none()) job.predicted_values = matrix_from(given["predicted"]);
    if (py::isinstance<py::list>(given["static"])) {
      job.static_members = paths_from(given["static"]);
    } else {
      statics = matrix_from(given["static"]);
      job.static_values = &statics;
    }
    job.diagnostics = paths_from(given["diagnostics"]);
    AnalysisReport report;
    work([&] { report = analyze_files(job); });
    for (const auto& [key, value] : report.tuned) {
      report.notes.push_back(
          fmt::format("{} = {}, tuned by cross-validation", key, to_plain(value)));
    }
    using enum ObservationStatus;
    if (report.count(used) + report.count(withheld) + report.count(missing) <
        report.status.size()) {
      report.warnings.push_back("observations: " + report.counts_text());
    }
    return py::make_tuple(std::move(members), report.notes, report.warnings);
  }

  py::tuple forecast(const py::dict& given) {
    ForecastJob job;
    arma::mat members;
    fill(job, given, members, {"dasim.forecast"});
    job.steps = given["steps"].cast<std::size_t>();
    job.time = given["time"].cast<std::string>();
    Remarks remarks;
    work([&] { remarks = forecast_files(job).remarks; });
    return py::make_tuple(std::move(members), remarks.notes, remarks.warnings);
  }

  Texts run(const py::dict& given) {
    const auto name = given["recipe"].cast<std::string>();
    const std::filesystem::path file = name.empty() ? "" : find_recipe(name);
    Overrides overrides{.quick = given["quick"].cast<bool>(),
                        .assignments = given["assignments"].cast<Texts>(),
                        .entries = entries_from(given["keys"], {"set"})};
    TomlFile recipe = recipe_from(file, given["sections"]);
    functions_.put_into(recipe, model_function(kept_.emplace_back(given["model"])),
                        observing_function(kept_.emplace_back(given["observe"])));
    overrides.contents = std::move(recipe);

    Texts warnings;
    std::mutex mutex;
    const RunControl control{.threads = threads_from(given),
                             .retune = given["retune"].cast<bool>(),
                             .resume = given["resume"].cast<bool>(),
                             .interrupted = &stopped_,
                             .warn = [&](const std::string& warning) {
                               const std::scoped_lock lock(mutex);
                               warnings.push_back(warning);
                             }};
    const auto folder = given["out"].cast<std::string>();
    const bool draws = given["draw"].cast<bool>();
    work([&] {
      RecipeJob job(file.empty() ? "recipe" : file, overrides);
      job.run(folder, control);
      std::ranges::move(job.take_warnings(), std::back_inserter(warnings));
      if (draws && job.wants_report()) {
        std::ranges::move(job.write_report(), std::back_inserter(warnings));
      }
    });
    return warnings;
  }

 private:
  // Each call has a thread of its own, so the flag outlives all that thread's work.
  void work(const std::function<void()>& job) {
    const py::gil_scoped_release unlocked;
    const SerialBlas blas;
    stop_work_when(&stopped_);
    job();
  }

  std::atomic<bool> stopped_ = false;
  std::vector<py::object> kept_;
  OwnFunctions functions_;
};

void translate(std::exception_ptr failure) {
  try {
    std::rethrow_exception(std::move(failure));
  } catch (const InputError& error) {
    PyErr_SetString(PyExc_ValueError, error.what());
  }
}

void define(py::module_& module) {
  using Unlocked = py::call_guard<py::gil_scoped_release>;
  py::register_local_exception_translator(translate);
  py::class_<arma::mat>(module, "Matrix", py::buffer_protocol(), py::module_local())
      .def_buffer(buffer_of);
  py::class_<Call>(module, "Call")
      .def(py::init())
      .def("stop", &Call::stop)
      .def("is_stopped", &Call::is_stopped)
      .def("close", &Call::close)
      .def("add_model", &Call::add_model)
      .def("add_filter", &Call::add_filter)
      .def("analyze", &Call::analyze)
      .def("forecast", &Call::forecast)
      .def("run", &Call::run);
  module.def("version", version);
  module.def("use_data_folder", [](const std::string& folder) { use_data_folder(folder); });
  module.def("inventory", inventory);
  module.def("describe", describe);
  module.def("analysis_keys", analysis_keys);
  module.def("forecast_keys", forecast_keys);
  module.def("result_files",
             [](const std::string& folder) { return Manifest::read(folder).files; });
  module.def(
      "overview", [](const std::string& folder) { return stored_overview(folder); }, Unlocked());
  module.def(
      "draw", [](const std::string& folder) { return report_folder(folder, {"png"}); }, Unlocked());
  module.def("table", [](const std::string& folder, const std::string& name) {
    ResultTables tables(folder);
    {
      const py::gil_scoped_release unlocked;
      tables.get(name);
    }
    return columns_of(tables.get(name));
  });
}

}  // namespace
}  // namespace dasim::python

extern "C" PYBIND11_EXPORT PyObject* PyInit__core();               // NOLINT
PYBIND11_MODULE(_core, module) { dasim::python::define(module); }  // NOLINT
