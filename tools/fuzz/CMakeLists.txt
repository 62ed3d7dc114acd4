add_executable(dasim_fuzz fuzz.cpp)
dasim_configure_target(dasim_fuzz)
target_link_options(dasim_fuzz PRIVATE -fsanitize=fuzzer)
target_link_libraries(dasim_fuzz PRIVATE dasim::dasim)
