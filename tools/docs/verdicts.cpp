// Usage, from the project's root: dasim_verdicts --write|--check PAGE.md...
//
// Fills the parts of Markdown pages that lie between one of these lines and "<!-- end -->":
//   <!-- verdicts FOLDER... -->   the claims stored in those folders of reference_results
//   <!-- counts FOLDER... -->     only their number by verdict
//   <!-- table FILE -->           a stored table
#include <fmt/format.h>

#include <iostream>
#include <iterator>
#include <span>
#include <sstream>

#include "core/files.hpp"
#include "io/csv/table_file.hpp"
#include "io/text_file.hpp"
#include "report/printed_tables.hpp"

namespace dasim {
namespace {

ResultTable stored_table(const std::string& path) {
  return read_table("reference_results/" + path);
}

std::string generated(const std::string& kind, std::span<const std::string> sources) {
  if (kind == "table") return markdown(readable(stored_table(sources[0])));
  const auto gathered = [&](const std::string& origin) {
    TextTable all;
    for (const std::string& folder : sources) {
      const TextTable part = verdicts(stored_table(folder + "/claims.csv"), origin);
      all.insert(all.end(), part.begin() + (all.empty() ? 0 : 1), part.end());
    }
    return all;
  };
  std::string text;
  for (const auto& [origin, words] :
       {std::pair("paper", "claims of the papers"), std::pair("peer", "figures of other tools"),
        std::pair("own", "checks of our own")}) {
    const TextTable table = gathered(origin);
    if (table.size() == 1) continue;
    const std::string counts =
        fmt::format("{} {}: {}.\n", table.size() - 1, words, verdict_counts(table));
    text += kind == "counts"
                ? "- " + counts
                : fmt::format("{}{}\n{}", text.empty() ? "" : "\n", counts, markdown(table));
  }
  return text;
}

std::string filled(const std::string& page) {
  std::istringstream lines(page);
  std::string text;
  bool inside = false;
  for (std::string line; std::getline(lines, line);) {
    inside = inside && line != "<!-- end -->";
    if (inside) continue;
    text += line + '\n';
    std::istringstream stream(line);
    const std::vector<std::string> words(std::istream_iterator<std::string>(stream), {});
    inside = words.size() >= 4 && words[0] == "<!--";
    if (inside) text += generated(words[1], std::span(words).subspan(2, words.size() - 3));
  }
  return text;
}

}  // namespace
}  // namespace dasim

int main(int argc, char** argv) try {
  const std::vector<std::string> arguments(argv, argv + argc);
  const bool writes = arguments.at(1) == "--write";
  for (const std::string& path : std::span(arguments).subspan(2)) {
    const std::string page = dasim::read_text_file(path);
    const std::string current = dasim::filled(page);
    if (current == page) continue;
    if (!writes) throw std::runtime_error(path + " is out of date; run `make docs`");
    dasim::write_text_file(path, current);
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
