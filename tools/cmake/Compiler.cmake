find_program(DASIM_CCACHE ccache)
if(DASIM_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER
      ${CMAKE_COMMAND} -E env CCACHE_DEPEND=1 CCACHE_SLOPPINESS=pch_defines,time_macros ${DASIM_CCACHE})
endif()

# The flags of every target of this project.
function(dasim_configure_target target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/lib/src)
  target_compile_options(${target} PRIVATE
    # Only an explicit multiply-add is fused, so plain code rounds alike on every processor.
    -ffp-contract=off -fno-math-errno
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wsign-conversion -Wold-style-cast
    -Wnon-virtual-dtor -Woverloaded-virtual -Wformat=2 -Wimplicit-fallthrough -Wmissing-declarations
    # On Arm, GCC would note at length that it passes pairs otherwise than before version 10.
    $<$<STREQUAL:${CMAKE_SYSTEM_PROCESSOR},aarch64>:-Wno-psabi>
    $<$<BOOL:${DASIM_WERROR}>:-Werror>)
endfunction()
