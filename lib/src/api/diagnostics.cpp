#include "api/diagnostics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/no_value.hpp"
#include "core/text.hpp"
#include "io/csv/writer.hpp"
#include "io/obs_seq/final.hpp"
#include "offline/time_window.hpp"

namespace dasim {
namespace {

bool names_sequence(const std::filesystem::path& path) {
  const std::string name = lowercase(path.filename().string());
  return !name.ends_with(".csv") &&
         (name.starts_with("obs_seq") || name.find(".final") != std::string::npos);
}

// A column that says where an observation lies.
struct PlaceColumn {
  std::string name;
  std::function<double(const ObservationRecord&)> value;
};

// Those that any of the records has.
std::vector<PlaceColumn> place_columns(const std::vector<ObservationRecord>& records) {
  const auto along = [](std::size_t axis, bool on_globe) {
    return [=](const ObservationRecord& record) {
      return (record.source->frame == ObservationSource::Frame::globe) == on_globe || axis == 2
                 ? record.place.at(axis)
                 : no_value;
    };
  };
  std::vector<PlaceColumn> columns = {
      {"index", [](const ObservationRecord& record) { return record.index; }},
      {"lon", along(0, true)},
      {"lat", along(1, true)},
      {"x", along(0, false)},
      {"y", along(1, false)},
      {"z", along(2, false)}};
  for (const auto& [name, kind] : std::initializer_list<std::pair<const char*, Vertical>>{
           {"vertical", Vertical::unspecified},
           {"height", Vertical::height},
           {"depth", Vertical::depth},
           {"pressure", Vertical::pressure},
           {"model_level", Vertical::level},
           {"scale_height", Vertical::scale_height}}) {
    columns.push_back({name, [wanted = kind](const ObservationRecord& record) {
                         const auto height = std::ranges::find(record.heights, wanted,
                                                               &ObservationRecord::Height::kind);
                         return height == record.heights.end() ? no_value : height->value;
                       }});
  }
  std::erase_if(columns, [&](const PlaceColumn& column) {
    return std::ranges::all_of(
        records, [&](const ObservationRecord& record) { return std::isnan(column.value(record)); });
  });
  return columns;
}

void write_table(AtomicFile& file, const std::vector<ObservationRecord>& records,
                 const AnalysisDetails& details, const EnsembleStore& store) {
  const std::vector<PlaceColumn> places = place_columns(records);
  CsvWriter csv;
  for (const char* name : {"status", "value", "variance", "prior_mean", "prior_spread",
                           "posterior_mean", "posterior_spread", "variable", "type"}) {
    csv.text(name);
  }
  for (const PlaceColumn& column : places) csv.text(column.name);
  csv.text("time").text("file").text("line").end_row();
  for (std::size_t k = 0; k < records.size(); ++k) {
    const ObservationRecord& record = records[k];
    csv.text(status_name(details.status[k])).number(record.value).number(details.variances[k]);
    for (const arma::mat* members : {&details.prior, &details.posterior}) {
      const arma::rowvec own = members->row(k);
      csv.number(own.is_finite() ? arma::mean(own) : no_value)
          .number(own.is_finite() && own.n_elem > 1 ? arma::stddev(own) : no_value);
    }
    csv.text(details.observed[k]).text(record.type.empty() ? record.variable : record.type);
    for (const PlaceColumn& column : places) csv.number(column.value(record));
    if (!std::isnan(record.time) && is_date(record.time, store)) {
      csv.text(time_text(record.time, store));
    } else {
      csv.number(record.time);
    }
    csv.text(record.source->name)
        .text(record.line > 0 ? std::to_string(record.line) : "")
        .end_row();
    file.write(csv.take());
  }
  file.write(csv.take());
}

}  // namespace

DiagnosticsFiles::DiagnosticsFiles(const std::vector<std::filesystem::path>& names,
                                   const std::vector<std::filesystem::path>& observations) {
  std::ranges::transform(names, std::back_inserter(for_dart_), names_sequence);
  if (std::ranges::count(for_dart_, true) == 0) return;
  for (const std::filesystem::path& path : observations) {
    if (!ObsSeq::recognizes(path)) {
      throw InputError(
          Origin{"--diagnostics"},
          fmt::format("names an obs_seq.final, but {} is no obs_seq file; end the name in .csv",
                      path.string()));
    }
    sequences_.emplace_back(path);
  }
  require_mergeable(sequences_);
}

void DiagnosticsFiles::write(const std::vector<std::filesystem::path>& paths,
                             const std::vector<ObservationRecord>& records,
                             const AnalysisDetails& details, const EnsembleStore& store) const {
  for (std::size_t k = 0; k < paths.size(); ++k) {
    AtomicFile file(paths[k]);
    if (for_dart_[k]) {
      write_final_sequence(file, sequences_, details);
    } else {
      write_table(file, records, details, store);
    }
    file.commit();
  }
}

}  // namespace dasim
