#include <rapidcheck.h>

#include "io/csv/matrix_file.hpp"
#include "io/csv/observation_table.hpp"
#include "io/csv/writer.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace dasim::test {
namespace {

std::string utf16(const std::string& ascii, bool little_endian) {
  std::string bytes = little_endian ? "\xFF\xFE" : "\xFE\xFF";
  for (const char c : ascii) bytes += little_endian ? std::string{c, '\0'} : std::string{'\0', c};
  return bytes;
}

TEST_CASE("A matrix reads the same however it was saved") {
  const std::string saved = GENERATE(
      std::string("1.5,-2.0\n0.001,4.25\n"), "1.5,-2.0\r\n0.001,4.25", "1.5,-2.0\r0.001,4.25\r",
      "\xEF\xBB\xBF"
      "1.5,-2.0\n0.001,4.25\n",
      utf16("1.5\t-2\r\n0.001\t4.25\r\n", true), utf16("1.5,-2\n0.001,4.25\n", false),
      "1,5;-2\n0,001;4,25\n", "  1.5  -2.0 \n 1.0D-3   +4.25\n",
      "a,b\n1.5, -2\n\n\"0.001\",4.25\n,\n",
      "# members\nT \xB0"
      "C,u\n1.5,-2\n1e-3,4.25\n",
      "My ensemble\na,b\n1.5,-2\n1e-3,4.25\n", "My ensemble,\n1.5,-2\n1e-3,4.25\n",
      ",0,1\n0,1.5,-2\n1,0.001,4.25\n", "\"\",\"V1\",\"V2\"\n\"1\",1.5,-2\n\"2\",0.001,4.25\n",
      "\"V1\" \"V2\"\n\"1\" 1.5 -2\n\"2\" 0.001 4.25\n", "sep=;\n1.5;-2;;\n0.001;4.25;;\n");
  INFO(saved);
  const Scratch folder;
  const MatrixFile file = read_matrix_file(folder.write("in.csv", saved));
  CHECK(distance(file.columns.t(), {{1.5, -2}, {0.001, 4.25}}) == 0);
  write_matrix_file(folder / "out.csv", file);
  const MatrixFile again = read_matrix_file(folder / "out.csv");
  CHECK(distance(again.columns, file.columns) == 0);
  CHECK(again.header == file.header);
}

TEST_CASE("The column numbers of pandas are told from a member") {
  const Scratch folder;
  CHECK(read_matrix_file(folder.write("in.csv", "0,1\n0.123456789,2.0\n")).columns.n_cols == 1);
  CHECK(read_matrix_file(folder.write("in.csv", "0,1\n0.5,2\n")).columns.n_cols == 2);
}

TEST_CASE("A matrix that cannot be read for certain is refused with its line") {
  const Scratch folder;
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"1,2\n3\n", "in.csv:2: this row has 1 cell where 2 are expected"},
      {"1,2\n3,nan\n", "in.csv:2: member 1, variable 1"},
      {"1,\n3,4\n", "in.csv:1: member 0, variable 1"},
      {"1,2x\n3,4\n", "in.csv:1: member 0, variable 1"},
      {"NA,NA\n3,4\n", "in.csv:1: member 0, variable 0"},
      {"1,2\n1e999,4\n", "not a finite number"},
      {"1.234;2,5\n3;4\n", "different decimal marks"},
      {"1,2\n\"3,4\n", "in.csv:2: a quote opens"},
      {"a,b\n", "holds no numbers"},
      {"1,2\n#DIV/0!,4\n", "in.csv:2: member 1, variable 0"},
      {"1.120;963\n3;4\n", "decimals or thousands"},
      {"0,1\n0.5,1.5\n", "could be data or the column numbers"},
      {"", "holds no rows"},
      {std::string("PK\x03\x04\0\0", 6), "not a text file"}};
  for (const auto& one : cases) {
    CHECK_THROWS_WITH(read_matrix_file(folder.write("in.csv", one.first), {"member", "variable"}),
                      mentions(one.second));
  }
}

TEST_CASE("Numbers round-trip through a file") {
  const Scratch folder;
  CHECK(rc::check([&](std::uint64_t first, std::uint64_t second) {
    const arma::mat numbers = {{std::bit_cast<double>(first * 0x9E3779B97F4A7C15U), 5e-324},
                               {std::bit_cast<double>(second), -1.7976931348623157e308}};
    RC_PRE(numbers.is_finite());
    write_matrix_file(folder / "m.csv", {numbers, {}, {}, {}});
    RC_ASSERT(arma::accu(read_matrix_file(folder / "m.csv").columns != numbers) == 0U);
  }));
}

TEST_CASE("Text stays text in a cell") {
  CsvWriter csv;
  csv.text("=1+1")
      .text("a,\"b\"")
      .text("-x")
      .text("plain")
      .number(-1)
      .number(arma::datum::nan)
      .end_row();
  CHECK(csv.take() == "'=1+1,\"a,\"\"b\"\"\",'-x,plain,-1,\n");
}

TEST_CASE("Observations may be missing but not infinite") {
  const Scratch folder;
  const ObservationFile file = read_long_observations(
      folder.write("y.csv", "Station A\n Index ,VALUE,std\n0,nan,1\n1,NA,\n2,,1\n3,7,2\n"));
  REQUIRE(file.records.size() == 4);
  for (std::size_t k = 0; k < 3; ++k) CHECK(std::isnan(file.records[k].value));
  CHECK(file.records[3].variance == 4);
  const auto read = [&](const std::string& text) {
    return read_long_observations(folder.write("y.csv", text));
  };
  CHECK_THROWS_WITH(read("index,value\n0,1\n1,inf\n"), mentions("y.csv:3: 'value' is 'inf'"));
  CHECK_THROWS_WITH(read("index,value,variance\n0,1,0\n"),
                    mentions("y.csv:2: 'variance' must be above 0"));
  CHECK_THROWS_WITH(read("index,value,std\n0,1,-1\n"), mentions("'std' must be above 0"));
  CHECK_THROWS_WITH(read("index,valu\n0,1\n"), mentions("no column is named 'value'"));
  CHECK_THROWS_WITH(read("index,value,variance,std\n0,1,1,1\n"), mentions("alternatives"));
}

TEST_CASE("Observations read the same however they were typed") {
  const std::string saved =
      GENERATE(std::string("depth,x,value\n1500,1,1282.5\n10,2,3\n"),
               "Depth (m),X,Value [K]\n1500,1,1282.5\n10,2,3\n",
               "depth,x,value\nm,km,K\n1500,1,1282.5\n10,2,3\n",
               "depth,x,value\n\"1,500\",1,\"1,282.5\"\n10,2,3\n",
               "depth;x;value\n1.500;1;1.282,5\n10;2;3\n",
               "depth;x;value\n1\xC2\xA0"
               "500;1;1 282,5\n10;2;3\n",
               "depth,x,obs\n１５００,1,1282.5\n10,2,3\n",
               "depth,x,value,note\n1500,1,1282.5,\x8B\x43\x89\xB7\x81\x40\n10,2,3,\n",
               "depth,x,value\n1500,1,1282.5\n10,2,3\nTotal,3,1285.5\n");
  INFO(saved);
  const Scratch folder;
  const ObservationFile file = read_long_observations(folder.write("y.csv", saved));
  REQUIRE(file.records.size() == 2);
  CHECK(file.records[0].value == 1282.5);
  CHECK(file.records[0].heights.at(0).value == 1500);
  CHECK(file.warnings.size() == (saved.find("Total") == std::string::npos ? 0U : 1U));
}

TEST_CASE("What a spreadsheet adds is not silently taken as data") {
  const Scratch folder;
  CHECK_THROWS_WITH(read_long_observations(folder.write("y.csv", "x,value\n1,2\n2,5\n4,1\n,8\n")),
                    mentions("y.csv:5") && mentions("totals"));
  CHECK_THROWS_WITH(read_matrix_file(folder.write("in.csv", "1,2\n2,5\n4,1\n7,8\n"), {"member"}),
                    mentions("in.csv:4") && mentions("totals"));
  CHECK_THAT(
      read_long_observations(folder.write("y.csv", "date,value\n43843,1\n")).doubt_about_times,
      mentions("2020-01-13"));
  CHECK(read_long_observations(folder.write("y.csv", "variable,value\n\x8B\x43\x89\xB7,1\n"))
            .records.at(0)
            .variable == "気温");
}

}  // namespace
}  // namespace dasim::test
