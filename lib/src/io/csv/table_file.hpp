#pragma once

#include <filesystem>
#include <string>

#include "core/table_rows.hpp"

namespace dasim {

// Result tables as CSV. What is written reads back as the same table.

std::string csv_header(const ResultTable& table);
std::string csv_line(const Cells& row);
void write_table(const std::filesystem::path& path, const ResultTable& table);

/// Throws InputError.
ResultTable read_table(const std::filesystem::path& path);

}  // namespace dasim
