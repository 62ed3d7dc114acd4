#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "core/table_queries.hpp"

namespace dasim {

/// The tables of one run, by name. One that is not in memory is read from the folder when it is
/// first asked for.
class ResultTables {
 public:
  explicit ResultTables(std::filesystem::path folder, std::vector<ResultTable> in_memory = {});

  /// Throws InputError if there is no such table.
  const ResultTable& get(const std::string& name, const Origin& origin = {});
  /// Null if there is none, or if it is too large to read unasked.
  const ResultTable* find(const std::string& name);
  /// The summary's columns that tell its rows apart: the label, the swept keys and the field.
  std::vector<std::string> case_columns();

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  [[nodiscard]] const std::map<std::string, ResultTable>& in_memory() const { return tables_; }

 private:
  std::filesystem::path folder_;
  std::map<std::string, ResultTable> tables_;
};

}  // namespace dasim
