#include <fmt/ranges.h>
#include <rapidcheck.h>

#include "core/options/values.hpp"
#include "core/packing.hpp"
#include "io/csv/reader.hpp"
#include "io/csv/writer.hpp"
#include "io/netcdf/file.hpp"
#include "io/toml_file.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

std::string awkward_text() {
  const Words pieces = {"a",  " ", ",", ";", "\"", "'",  "\\", "\n",
                        "\t", "#", "=", ".", "é",  "流", "[",  "1"};
  return fmt::format("<{}>", fmt::join(*rc::gen::container<Words>(rc::gen::elementOf(pieces)), ""));
}

TEST_CASE("Text and numbers round-trip through TOML") {
  const Scratch folder;
  CHECK(rc::check([&](double real, std::int64_t whole) {
    const std::string text = awkward_text();
    const Table table =
        read_toml_file(
            folder.write("t.toml", to_toml_lines(table_of(
                                       {{"text", {text}}, {"real", {real}}, {"whole", {whole}}}))))
            .top;
    RC_ASSERT(std::get<std::string>(table.find("text")->data) == text);
    RC_ASSERT(std::get<double>(table.find("real")->data) == real);
    RC_ASSERT(std::get<std::int64_t>(table.find("whole")->data) == whole);
  }));
}

TEST_CASE("Text round-trips through CSV") {
  CHECK(rc::check([] {
    const Words cells = {awkward_text(), awkward_text()};
    CsvWriter csv;
    csv.text(cells[0]).text(cells[1]).end_row();
    RC_ASSERT(CsvFile("table", csv.take()).rows().at(0).cells == cells);
  }));
}

TEST_CASE("Numbers round-trip through netCDF") {
  const Scratch folder;
  CHECK(rc::check([&](const std::vector<double>& numbers) {
    RC_PRE(!numbers.empty());
    NetcdfFile out(folder / "x.nc", NetcdfFile::Mode::create);
    const auto variable =
        out.define("x", NetcdfFile::Content::reals, {{"i", numbers.size()}}, {}, false);
    out.finish_defining({});
    out.write(variable, arma::vec(numbers));
    out.close();
    const NetcdfFile in(folder / "x.nc", NetcdfFile::Mode::read);
    RC_ASSERT(std::ranges::equal(in.read(*in.find("x")), numbers));
  }));
}

TEST_CASE("Values round-trip through an archive, and a part of one is refused") {
  using Stored = std::vector<std::optional<std::vector<std::string>>>;
  CHECK(rc::check([](const std::vector<std::string>& texts) {
    const Stored values = {texts, std::nullopt};
    const std::string bytes = packed(values);
    RC_ASSERT((unpacked<Stored>(bytes) == values));
    const std::string part = bytes.substr(0, *rc::gen::inRange<std::size_t>(0, bytes.size()));
    RC_ASSERT_THROWS_AS(unpacked<Stored>(part), RunError);
  }));
}

TEST_CASE("A stored matrix is refused where a vector belongs") {
  const std::string bytes = packed(arma::mat(2, 3, arma::fill::ones));
  CHECK(arma::accu(unpacked<arma::mat>(bytes)) == 6);
  CHECK_THROWS_AS(unpacked<arma::vec>(bytes), RunError);
  CHECK_THROWS_AS(unpacked<arma::rowvec>(bytes), RunError);
}

}  // namespace
}  // namespace dasim::test
