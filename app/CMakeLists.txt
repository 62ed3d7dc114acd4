file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(dasim_program ${sources})
dasim_configure_target(dasim_program)
# One translation unit, because CLI11 is compiled anew in each.
set_target_properties(dasim_program PROPERTIES OUTPUT_NAME dasim UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(dasim_program PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(dasim_program PRIVATE dasim::dasim CLI11::CLI11 spdlog::spdlog Threads::Threads)
