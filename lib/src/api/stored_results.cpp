#include "api/stored_results.hpp"

#include "report/report.hpp"

namespace dasim {

std::vector<std::string> report_folder(const std::filesystem::path& folder,
                                       const std::vector<std::string>& formats) {
  ReportOutline outline = ReportOutline::stored_in(folder);
  if (!formats.empty()) outline.formats = formats;
  ResultTables tables(folder);
  return write_report(outline, tables);
}

CheckReport check_against(ResultTables& results, const std::filesystem::path& reference) {
  ResultTables expected(reference);
  return check_results(results, expected);
}

}  // namespace dasim
