#include <cmath>

#include "io/csv/table_file.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace dasim::test {
namespace {

TEST_CASE("A result table reads back with the same numbers, words and spellings") {
  ResultTable table{"scores"};
  add_columns(table, {"label", "forcing", "score", "note"});
  add_row(table, {"40", Value{8.0}, 0.1 + 0.2, "=1+1"});
  add_row(table, {"a;b, \"c\"", Value{std::int64_t{8}}, -1e-300, "'quoted"});
  add_row(table, {"#1", Cell(), arma::datum::inf, true});
  const Scratch folder;
  write_table(folder / "scores.csv", table);
  CHECK(bytes_of(folder / "scores.csv") ==
        "label,forcing,score,note\n40,8.0,0.30000000000000004,'=1+1\n"
        "\"a;b, \"\"c\"\"\",8,-1e-300,''quoted\n\"#1\",,inf,true\n");

  const ResultTable read = read_table(folder / "scores.csv");
  REQUIRE(read.size() == 3);
  for (const ResultTable::Column& column : table.columns) {
    for (std::size_t row = 0; row < 3; ++row) {
      const double number = table.number(row, column.name);
      CHECK(read.text(row, column.name) == table.text(row, column.name));
      CHECK((read.number(row, column.name) == number ||
             (std::isnan(number) && std::isnan(read.number(row, column.name)))));
    }
  }
}

}  // namespace
}  // namespace dasim::test
