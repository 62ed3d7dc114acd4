# Run at every build. The output is touched only when the commit has changed.
execute_process(COMMAND git -C ${SOURCE_DIR} --git-dir=.git describe --always --dirty --abbrev=12 --exclude=*
                OUTPUT_VARIABLE COMMIT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
if(NOT COMMIT)
  set(COMMIT unknown)
endif()
file(CONFIGURE OUTPUT ${OUTPUT} @ONLY CONTENT [[
#include "core/platform.hpp"

const char* dasim::version() { return "@VERSION@"; }
const char* dasim::commit() { return "@COMMIT@"; }
]])
