#pragma once

#include <filesystem>
#include <string>

namespace dasim {

std::string processor_name();

/// The file of the running program. Empty if the system does not tell.
std::filesystem::path program_path();

/// This build's version, and the commit that it was built from ("unknown" outside a checkout).
const char* version();
const char* commit();

/// The columns of the terminal: the variable COLUMNS, else what the standard output has, else 100.
std::size_t terminal_width();

}  // namespace dasim
