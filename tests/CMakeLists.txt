find_package(Catch2 REQUIRED)
find_package(rapidcheck REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(dasim_tests ${sources})
dasim_configure_target(dasim_tests)
add_dependencies(dasim_tests dasim_program)
target_include_directories(dasim_tests PRIVATE .)
target_compile_options(dasim_tests PRIVATE -O0)
target_compile_definitions(dasim_tests PRIVATE
  DASIM_PROGRAM="$<TARGET_FILE:dasim_program>" DASIM_ROOT="${PROJECT_SOURCE_DIR}"
  DASIM_CATCH_MAJOR=${Catch2_VERSION_MAJOR})
target_compile_definitions(dasim_tests PRIVATE $<TARGET_PROPERTY:dasim_commands,COMPILE_DEFINITIONS>)
target_link_libraries(dasim_tests PRIVATE dasim_textbook Catch2::Catch2 rapidcheck)
target_precompile_headers(dasim_tests PRIVATE support/catch.hpp <armadillo> <filesystem>)
set_source_files_properties(main.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(dasim_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 10)

list(APPEND CMAKE_MODULE_PATH ${Catch2_DIR})
include(Catch)
catch_discover_tests(dasim_tests PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED, because")
