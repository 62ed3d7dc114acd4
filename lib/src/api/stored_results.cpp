#include "api/stored_results.hpp"

#include <algorithm>
#include "core/options/values.hpp"
#include "io/toml_file.hpp"
#include "report/overview.hpp"
#include "report/report.hpp"

namespace dasim {
namespace {

bool used_single_precision(const std::filesystem::path& results) {
  const std::filesystem::path recipe = results / "recipe.toml";
  return exists(recipe) &&
         std::ranges::any_of(read_toml_file(recipe).sections, [](const Table& section) {
           const Value* precision = section.name == "model" ? section.find("precision") : nullptr;
           return precision != nullptr && to_plain(*precision).find("single") != std::string::npos;
         });
}

}  // namespace

std::vector<std::string> report_folder(const std::filesystem::path& folder,
                                       const std::vector<std::string>& formats) {
  ReportOutline outline = ReportOutline::stored_in(folder);
  if (!formats.empty()) outline.formats = formats;
  ResultTables tables(folder);
  return write_report(outline, tables);
}

std::string stored_overview(const std::filesystem::path& folder) {
  ResultTables tables(folder);
  const std::string title = ReportOutline::stored_in(folder).title;
  return (title.empty() ? "" : title + "\n\n") + results_overview(tables);
}

CheckReport check_against(ResultTables& results, const std::filesystem::path& reference) {
  ResultTables expected(reference);
  return check_results(results, expected,
                       used_single_precision(results.folder()) ? single_precision_tolerance
                                                               : first_cycles_tolerance);
}

}  // namespace dasim
