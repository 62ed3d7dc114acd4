#pragma once

#include <string_view>

// Lines on standard error, with a coloured label on a terminal. Any thread may write one.
namespace dasim::app {

void log_info(std::string_view text);
void log_warning(std::string_view text);
void log_error(std::string_view text);

/// From now on, log_info writes nothing.
void hide_info();

}  // namespace dasim::app
