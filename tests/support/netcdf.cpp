#include "support/netcdf.hpp"

#include <sstream>

#include "support/program.hpp"

namespace dasim::test {
namespace {

std::string tool_output(const Scratch& folder, const Words& command) {
  const Outcome outcome = run_program(folder, command);
  if (outcome.status != 0) throw std::runtime_error(outcome.err);
  return outcome.out;
}

// Where the variable's values start and end.
std::pair<std::size_t, std::size_t> values_in(const std::string& dump,
                                              const std::string& variable) {
  const std::size_t start =
      dump.find('=', dump.find("\n " + variable + " =", dump.find("\ndata:"))) + 1;
  return {start, dump.find(';', start)};
}

}  // namespace

void make_netcdf(const Scratch& folder, const std::string& name, const std::string& cdl,
                 const std::string& kind) {
  fs::create_directories((folder / name).parent_path());
  tool_output(folder, {"ncgen", "-k", kind, "-o", name,
                       folder.write("source.cdl", "netcdf source {" + cdl + "}")});
}

std::string dump_without(const Scratch& folder, const fs::path& file, const std::string& variable) {
  std::string dump = tool_output(folder, {"ncdump", "-n", "file", "-p", "9,17", file});
  if (variable.empty()) return dump;
  const auto [start, end] = values_in(dump, variable);
  return dump.erase(start, end - start);
}

arma::vec stored_values(const Scratch& folder, const fs::path& file, const std::string& variable) {
  const std::string dump = dump_without(folder, file);
  const auto [start, end] = values_in(dump, variable);
  std::istringstream cells(dump.substr(start, end - start));
  std::vector<double> values;
  for (std::string cell; std::getline(cells, cell, ',');) {
    values.push_back(cell.find('_') != std::string::npos ? arma::datum::nan : std::stod(cell));
  }
  return values;
}

}  // namespace dasim::test
