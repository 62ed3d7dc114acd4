add_executable(dasim_verdicts verdicts.cpp)
dasim_configure_target(dasim_verdicts)
target_link_libraries(dasim_verdicts PRIVATE dasim::dasim)
file(GLOB_RECURSE pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/*.md)
add_test(NAME "The published verdicts are the stored ones"
         COMMAND dasim_verdicts --check README.md ${pages}
         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
