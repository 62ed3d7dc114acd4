#include <cctype>
#include <set>

#include "core/text.hpp"
#include "support/catch.hpp"
#include "support/manual.hpp"

namespace dasim::test {
namespace {

std::vector<fs::path> all_pages() {
  const fs::path root = DASIM_ROOT;
  std::vector<fs::path> pages = {root / "README.md", root / "CONTRIBUTING.md"};
  for (const auto& entry : fs::recursive_directory_iterator(root / "docs")) {
    if (entry.path().extension() == ".md") pages.push_back(entry.path());
  }
  return pages;
}

// What lies between each opening and the closing that follows it.
Words enclosed(const std::string& text, const std::string& opening, char closing) {
  Words found;
  for (std::size_t at = text.find(opening); at != std::string::npos; at = text.find(opening, at)) {
    at += opening.size();
    found.push_back(text.substr(at, text.find(closing, at) - at));
  }
  return found;
}

// As GitHub makes them of headings.
std::set<std::string> anchors_of(const fs::path& page) {
  std::set<std::string> anchors;
  for (const std::string& heading : enclosed(bytes_of(page), "## ", '\n')) {
    std::string anchor = lowercase(heading);
    std::ranges::replace(anchor, ' ', '-');
    std::erase_if(anchor,
                  [](unsigned char c) { return std::isalnum(c) == 0 && c != '-' && c != '_'; });
    anchors.insert(anchor);
  }
  return anchors;
}

TEST_CASE("Every link of the manual leads somewhere, and its index reaches every page") {
  const fs::path docs = fs::path(DASIM_ROOT) / "docs";
  const std::string index = bytes_of(docs / "README.md") + bytes_of(docs / "reproduction.md");
  for (const fs::path& page : all_pages()) {
    for (const std::string& link : enclosed(bytes_of(page), "](", ')')) {
      if (link.starts_with("http")) continue;
      INFO(page << " links to " << link);
      const std::size_t mark = link.find('#');
      const fs::path target = mark == 0 ? page : page.parent_path() / link.substr(0, mark);
      REQUIRE(fs::exists(target));
      if (mark != std::string::npos) CHECK(anchors_of(target).contains(link.substr(mark + 1)));
    }
    if (page.parent_path() != DASIM_ROOT && page.stem() != "README") {
      CHECK_THAT(index, mentions("(" + page.lexically_relative(docs).string() + ")"));
    }
  }
}

TEST_CASE("Every page with commands is followed by a test") {
  const fs::path root = DASIM_ROOT;
  const std::string runners = bytes_of(root / "tests/program/tutorials_test.cpp") +
                              bytes_of(root / "tools/package/check.sh");
  for (const fs::path& page : all_pages()) {
    const std::string name = page.lexically_relative(root);
    INFO(name);
    CHECK_THAT('\n' + blocks_of(name, "text"),
               !mentions("\ndasim ") && !mentions("\nmake ") && !mentions("\nmpirun "));
    if (blocks_of(name, "sh").empty()) continue;
    CHECK_THAT(runners, mentions(", \"" + name + '"') ||
                            mentions("blocks " + page.filename().string() + " sh"));
  }
}

TEST_CASE("The commands, flags and targets that the manual names in its sentences exist") {
  const Scratch folder;
  const std::string targets = run_program(folder, {"make", "-C", DASIM_ROOT, "help"}).out;
  std::set<std::string> commands;
  for (const fs::path& page : all_pages()) {
    INFO(page);
    for (const std::string& line : enclosed(bytes_of(page), "`make ", '`')) {
      CHECK_THAT(targets, mentions(fmt::format("make {} ", line.substr(0, line.find(' ')))));
    }
    for (const std::string& line : enclosed(bytes_of(page), "`dasim ", '`')) {
      if (!line.starts_with("FAMILY") && !line.starts_with("checkpoint ")) commands.insert(line);
    }
  }
  for (const std::string& line : commands) {
    INFO(line);
    const std::vector<std::string_view> words = split_words(line, " []\n");
    const std::string help = succeed(folder, {std::string(words.front()), "--help"}).out;
    for (const std::string_view word : words) {
      if (word.starts_with("--")) CHECK_THAT(help, mentions(std::string(word)));
    }
  }
}

TEST_CASE("The README lists every method") {
  const std::string readme = bytes_of(fs::path(DASIM_ROOT) / "README.md");
  for (const std::string& entry :
       enclosed(bytes_of(fs::path(DASIM_ROOT) / "docs/options.md"), "## ", '\n')) {
    if (entry.ends_with("(method)")) CHECK_THAT(readme, mentions(entry.substr(0, entry.find(' '))));
  }
}

TEST_CASE("Without apt, the set-up names the packages of other systems and lets the build go on") {
  const Scratch folder;
  const Outcome outcome =
      run_program(folder, {"bash", "-c",
                           R"sh(for tool in awk cat dirname; do ln -s "$(command -v $tool)" .; done
    PATH=$PWD "$BASH" "$0" build)sh",
                           fs::path(DASIM_ROOT) / "tools/setup.sh"});
  CHECK(outcome.status == 0);
  CHECK_THAT(outcome.err, mentions("dnf install gcc-c++") && mentions("brew install llvm") &&
                              mentions("conda-forge cxx-compiler") && !mentions(" - "));
}

}  // namespace
}  // namespace dasim::test
