# The tests use the textbook form too, as the plain path that the fast one must match.
add_library(dasim_textbook STATIC textbook_letkf.cpp)
dasim_configure_target(dasim_textbook)
target_include_directories(dasim_textbook PUBLIC .)
target_link_libraries(dasim_textbook PUBLIC dasim::dasim)

if(DASIM_BUILD_BENCH)
  add_executable(dasim_bench bench.cpp cycle_bench.cpp gradient_bench.cpp peak_bench.cpp timing.cpp)
  dasim_configure_target(dasim_bench)
  target_compile_definitions(dasim_bench PRIVATE DASIM_BENCH_RECIPES="${CMAKE_CURRENT_SOURCE_DIR}")
  set_target_properties(dasim_bench PROPERTIES UNITY_BUILD ON)
  target_link_libraries(dasim_bench PRIVATE dasim_textbook)
endif()
